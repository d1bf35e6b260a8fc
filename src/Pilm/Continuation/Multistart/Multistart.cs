namespace Pilm.Continuation;

/// <summary>How every search from several starts judges residuals, and compares the minima that it finds.</summary>
internal static class Multistart
{
    /// <summary>Noise often exceeds this, but seldom in many residuals that lie together.</summary>
    public const double RaisedSigmas = 2.5;

    /// <summary>Noise exceeds this once in two million observations.</summary>
    public const double OutlierSigmas = 5;

    /// <summary>Beyond any noise, even where the stated one is too small.</summary>
    public const double GrossSigmas = 10;

    /// <summary>Half of 3.29², the cost by which a minimum must be worse to be ruled out at a level of 0.1 %.</summary>
    public const double ClearlyWorse = 5.4;

    /// <summary>No residual counts for more than the cap, so that fewer outliers win over smaller ones.</summary>
    public static double TruncatedCost(IEnumerable<double> residuals, double cap)
    {
        double squares = residuals.Sum(residual => Math.Min(residual * residual, cap * cap));
        return double.IsNaN(squares) ? double.PositiveInfinity : squares / 2;
    }

    /// <summary>Each minimum that is not the same as one kept before it.</summary>
    public static List<T> Distinct<T>(IEnumerable<T> minima, Func<T, T, bool> isSame)
    {
        List<T> kept = [];
        foreach (T minimum in minima.Where(next => !kept.Exists(earlier => isSame(earlier, next))))
            kept.Add(minimum);
        return kept;
    }
}
