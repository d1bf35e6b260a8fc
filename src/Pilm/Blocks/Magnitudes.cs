using System.Runtime.CompilerServices;
using Pilm.Model;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Blocks;

/// <summary>The sizes of a linearised problem, from which the damping is derived.</summary>
/// <param name="Fit">The fit where it was linearised.</param>
/// <param name="GradientSquares">gᵀg.</param>
/// <param name="LogDiagonalSum">The sum of the logarithms of the positive diagonal entries of JᵀJ.</param>
/// <param name="DiagonalCount">How many of those there are.</param>
/// <param name="LargestDiagonal">The largest of them.</param>
/// <param name="Coupling">The largest absolute row sum of B, the part of JᵀJ between blocks. It bounds ‖B‖ from above.</param>
internal readonly record struct Magnitudes(
    Fit Fit,
    double GradientSquares,
    double LogDiagonalSum,
    double DiagonalCount,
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
        double[] positive = [.. diagonal.Where(entry => entry > 0)];
        return new Magnitudes(
            fit,
            Linear.Vector.Dot(gradient, gradient),
            positive.Sum(Math.Log),
            positive.Length,
            positive.DefaultIfEmpty().Max(),
            0
        );
    }

    [MethodImpl(Hot)]
    public static Magnitudes Of(NormalEquations normal, BlockNumbering numbering, Fit fit)
    {
        var matrix = normal.Matrix;
        double gradient = 0,
            logs = 0,
            count = 0,
            largest = 0;
        foreach (int v in numbering.Owned)
        {
            for (int k = 0; k < matrix.SizeOf(v); k++)
            {
                double diagonal = matrix.Diagonal(v, k),
                    slope = normal.Gradient[matrix.Offset[v] + k];
                gradient += slope * slope;
                if (diagonal > 0)
                    (logs, count, largest) = (logs + Math.Log(diagonal), count + 1, Math.Max(largest, diagonal));
            }
        }
        return new Magnitudes(fit, gradient, logs, count, largest, LargestCoupling(normal, numbering));
    }

    [MethodImpl(Hot)]
    private static double LargestCoupling(NormalEquations normal, BlockNumbering numbering)
    {
        var matrix = normal.Matrix;
        var isShared = new bool[matrix.BlockRows];
        foreach (int v in numbering.Shared)
            isShared[v] = true;
        double[] owned = numbering.OwnedMask,
            sums = new double[matrix.Dimension];
        foreach (int column in numbering.Shared)
        {
            int at = matrix.ValueStart[column];
            for (int block = matrix.ColumnStart[column]; block < matrix.ColumnStart[column + 1]; block++)
            {
                int row = matrix.Row[block];
                for (int j = matrix.Offset[column]; j < matrix.Offset[column + 1]; j++)
                {
                    for (int i = matrix.Offset[row]; i < matrix.Offset[row + 1]; i++, at++)
                        if (isShared[row] && owned[i] != owned[j])
                            sums[owned[i] > 0 ? i : j] += Math.Abs(matrix.Values[at]);
                }
            }
        }
        return sums.Length == 0 ? 0 : sums.Max();
    }
}
