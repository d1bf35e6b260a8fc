namespace Pilm.Model.Domains;

/// <summary>
/// The limits of one unknown. Beyond them it counts as on them, and has no derivative, so it stays there.
/// </summary>
internal readonly record struct Bound(int Unknown, double Lower, double Upper)
{
    // Far below any tolerance, and far enough from the bound for a root or a logarithm to have a derivative.
    private const double Margin = 1e-10;

    // Of the limit itself, so that a difference has room between the two.
    private const double LeastMargin = 1e-13;

    public bool IsPassedBy(double value) => value < Lower || value > Upper;

    public bool Encloses(double value) => value > Lower && value < Upper;

    /// <summary>Whether the value is no further inside than <see cref="Within"/> would put it.</summary>
    public bool IsReachedBy(double value, double usual) =>
        InwardFrom(value) * (value - Within(NearestTo(value), usual)) <= 0;

    /// <summary>1 if the nearer limit is the lower one, and otherwise −1.</summary>
    public int InwardFrom(double value) => value - Lower <= Upper - value ? 1 : -1;

    public double NearestTo(double value) => InwardFrom(value) > 0 ? Lower : Upper;

    /// <summary>The nearest value that is held on the bound.</summary>
    public double Beyond(double value) => InwardFrom(value) > 0 ? Math.BitDecrement(Lower) : Math.BitIncrement(Upper);

    /// <summary>The value itself if it lies strictly within, and otherwise one just inside.</summary>
    /// <param name="value">Any.</param>
    /// <param name="usual">The unknown's usual size, of which the margin is a share.</param>
    public double Within(double value, double usual)
    {
        if (Encloses(value))
            return value;
        double limit = NearestTo(value);
        double margin = Math.Max(Margin * Math.Min(Upper - Lower, usual), LeastMargin * Math.Abs(limit));
        return limit + InwardFrom(value) * Math.Min(margin, (Upper - Lower) / 2);
    }
}
