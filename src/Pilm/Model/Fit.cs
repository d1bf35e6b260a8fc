using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model;

/// <summary>The cost of some weighted residuals, and how many lie within 1, 2 and 3 standard deviations.</summary>
internal readonly record struct Fit(double Cost, long Count, long Within1, long Within2, long Within3)
{
    /// <summary>Why nothing can be computed from a point.</summary>
    public const string NotFinite =
        "The cost or its derivatives are not finite numbers. Check for extreme values and standard deviations.";

    /// <summary>
    /// The sum of their sizes. No checkpoint holds it, since only the first step of a stage reads it.
    /// </summary>
    public double AbsoluteSum { get; init; }

    /// <summary>
    /// About the share of the residuals that make up the cost: 1 if all are alike, and less if a few stand out.
    /// </summary>
    public double Spread => AbsoluteSum * AbsoluteSum / (2 * Cost * Count);

    public double[] Shares =>
        Count == 0 ? [1, 1, 1] : [(double)Within1 / Count, (double)Within2 / Count, (double)Within3 / Count];

    public static Fit operator +(Fit a, Fit b) =>
        new(a.Cost + b.Cost, a.Count + b.Count, a.Within1 + b.Within1, a.Within2 + b.Within2, a.Within3 + b.Within3)
        {
            AbsoluteSum = a.AbsoluteSum + b.AbsoluteSum,
        };

    public static Fit operator -(Fit a, Fit b) =>
        new(a.Cost - b.Cost, a.Count - b.Count, a.Within1 - b.Within1, a.Within2 - b.Within2, a.Within3 - b.Within3)
        {
            AbsoluteSum = a.AbsoluteSum - b.AbsoluteSum,
        };

    public static Fit Of(Problem problem, double[] x) => Of(problem.Batches, problem.Offset, x);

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
        double sizes = 0;
        int within1 = 0;
        int within2 = 0;
        int within3 = 0;
        foreach (double residual in residuals)
        {
            double square = residual * residual;
            squares += square;
            sizes += Math.Abs(residual);
            within1 += square < 1 ? 1 : 0;
            within2 += square < 4 ? 1 : 0;
            within3 += square < 9 ? 1 : 0;
        }
        return new Fit(squares / 2, residuals.Length, within1, within2, within3) { AbsoluteSum = sizes };
    }
}
