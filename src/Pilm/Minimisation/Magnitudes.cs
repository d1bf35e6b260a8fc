using Pilm.Model;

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

    /// <summary>Of a whole problem.</summary>
    public static Magnitudes Of(Fit fit, double[] gradient, double[] diagonal)
    {
        double[] positive = Array.FindAll(diagonal, entry => entry > 0);
        return new Magnitudes(
            fit,
            GradientSquares: Vector.Dot(gradient, gradient),
            LogDiagonalSum: positive.Sum(Math.Log),
            DiagonalCount: positive.Length,
            LargestDiagonal: positive.DefaultIfEmpty().Max(),
            Coupling: 0
        );
    }
}
