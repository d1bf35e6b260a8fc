using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model;

/// <summary>The cost of some weighted residuals, and how many of them lie within 1, 2 and 3 standard deviations.</summary>
internal readonly record struct Fit(double Cost, double Count, double Within1, double Within2, double Within3)
{
    public double[] Shares => Count == 0 ? [1, 1, 1] : [Within1 / Count, Within2 / Count, Within3 / Count];

    /// <summary>The stopping rule of Fodor, Jakovetić, Krejić and Malaspina.</summary>
    public bool MeetsSigmaRule => Within1 >= 0.68 * Count && Within2 >= 0.95 * Count && Within3 >= 0.995 * Count;

    public static Fit operator +(Fit a, Fit b) =>
        new(a.Cost + b.Cost, a.Count + b.Count, a.Within1 + b.Within1, a.Within2 + b.Within2, a.Within3 + b.Within3);

    public static Fit operator -(Fit a, Fit b) =>
        new(a.Cost - b.Cost, a.Count - b.Count, a.Within1 - b.Within1, a.Within2 - b.Within2, a.Within3 - b.Within3);

    public static Fit Of(IEnumerable<TermBatch> batches, int[] offset, double[] x)
    {
        Fit fit = default;
        foreach (TermBatch batch in batches)
        {
            using var terms = new TermReader(batch, offset, x, withJacobians: false);
            while (terms.Read())
                fit += Of(terms.Residuals);
        }
        return fit;
    }

    [MethodImpl(Hot)]
    public static Fit Of(ReadOnlySpan<double> residuals)
    {
        double squares = 0;
        int one = 0,
            two = 0,
            three = 0;
        foreach (double residual in residuals)
        {
            double square = residual * residual;
            squares += square;
            one += square < 1 ? 1 : 0;
            two += square < 4 ? 1 : 0;
            three += square < 9 ? 1 : 0;
        }
        return new Fit(squares / 2, residuals.Length, one, two, three);
    }
}
