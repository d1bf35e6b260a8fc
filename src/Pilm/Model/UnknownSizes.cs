namespace Pilm.Model;

/// <summary>
/// Judges each unknown by its own size: its value, or a little of its usual size where that nears zero.
/// </summary>
/// <param name="Usual">Each unknown's size, as its start or its effect there shows it. All are positive.</param>
/// <param name="Floors">Below these, a value no longer says how many of its digits count.</param>
internal sealed record UnknownSizes(double[] Usual, double[] Floors)
{
    /// <summary>With it, a change at the level of rounding is below the last digit of the start.</summary>
    public const double FloorShare = 1e-3;

    public static UnknownSizes From(double[] start)
    {
        double[] usual = Array.ConvertAll(start, value => value == 0 ? 1 : Math.Abs(value));
        return new UnknownSizes(usual, Vector.Scaled(FloorShare, usual));
    }

    public double Of(int unknown, double value) => Math.Max(Math.Abs(value), Floors[unknown]);

    /// <summary>Whether no unknown differs by more than this share of its size.</summary>
    public bool AreClose(double[] a, double[] b, double share)
    {
        for (int k = 0; k < a.Length; k++)
        {
            if (!(Math.Abs(a[k] - b[k]) <= share * Of(k, a[k])))
                return false;
        }
        return true;
    }
}
