using System.Runtime.CompilerServices;
using Pilm.Model;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Minimisation;

/// <summary>The sizes of a linearised problem, from which the damping is derived.</summary>
/// <param name="Fit">The fit where it was linearised.</param>
/// <param name="GradientSquares">gᵀg.</param>
/// <param name="LogDiagonalSum">The sum of the logarithms of the positive diagonal entries of JᵀJ.</param>
/// <param name="DiagonalCount">How many of those there are.</param>
/// <param name="LargestDiagonal">The largest of them.</param>
/// <param name="Coupling">An upper bound on ‖B‖, for the part B of JᵀJ that lies between blocks.</param>
internal readonly record struct Magnitudes(
    Fit Fit,
    double GradientSquares,
    double LogDiagonalSum,
    long DiagonalCount,
    double LargestDiagonal,
    double Coupling
)
{
    /// <summary>The geometric mean, which a few very stiff unknowns do not sway.</summary>
    public double TypicalDiagonal => DiagonalCount > 0 ? Math.Exp(LogDiagonalSum / DiagonalCount) : 1;

    public static Magnitudes operator +(Magnitudes a, Magnitudes b) =>
        new(
            a.Fit + b.Fit,
            a.GradientSquares + b.GradientSquares,
            a.LogDiagonalSum + b.LogDiagonalSum,
            a.DiagonalCount + b.DiagonalCount,
            Math.Max(a.LargestDiagonal, b.LargestDiagonal),
            Math.Max(a.Coupling, b.Coupling)
        );

    /// <summary>Of some unknowns, at which the gradient and the diagonal of JᵀJ are complete.</summary>
    [MethodImpl(Hot)]
    public static Magnitudes Of(Fit fit, ReadOnlySpan<double> gradient, ReadOnlySpan<double> diagonal)
    {
        double logSum = 0;
        long count = 0;
        double largest = 0;
        foreach (double entry in diagonal)
        {
            if (!(entry > 0))
                continue;
            logSum += Math.Log(entry);
            count++;
            largest = Math.Max(largest, entry);
        }
        return new Magnitudes(fit, Vector.Dot(gradient, gradient), logSum, count, largest, Coupling: 0);
    }
}
