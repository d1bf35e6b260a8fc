using System.Runtime.CompilerServices;
using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Sparse.Cholesky;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Strategies.ParallelLm;

/// <summary>A block's share of the <see cref="Magnitudes"/>, from the unknowns that it owns.</summary>
internal static class BlockMagnitudes
{
    [MethodImpl(Hot)]
    public static Magnitudes Of(NormalEquations normal, BlockNumbering numbering, Fit fit)
    {
        BlockMatrix matrix = normal.Matrix;
        double gradientSquares = 0;
        double logSum = 0;
        long count = 0;
        double largest = 0;
        foreach (int v in numbering.Owned)
        {
            for (int k = 0; k < matrix.SizeOf(v); k++)
            {
                double gradient = normal.Gradient[matrix.Offset[v] + k];
                gradientSquares += gradient * gradient;

                double diagonal = matrix.Diagonal(v, k);
                if (!(diagonal > 0))
                    continue;
                logSum += Math.Log(diagonal);
                count++;
                largest = Math.Max(largest, diagonal);
            }
        }
        return new Magnitudes(fit, gradientSquares, logSum, count, largest, LargestCoupling(matrix, numbering));
    }

    // The largest absolute row sum of B over the owned rows, which bounds ‖B‖ from above.
    [MethodImpl(Hot)]
    private static double LargestCoupling(BlockMatrix matrix, BlockNumbering numbering)
    {
        var isShared = new bool[matrix.BlockRows];
        foreach (int v in numbering.Shared)
            isShared[v] = true;

        var rowSums = new double[matrix.Dimension];
        foreach (int column in numbering.Shared)
        {
            int entry = matrix.ValueStart[column];
            bool ownsColumn = numbering.IsOwned(column);
            for (int block = matrix.ColumnStart[column]; block < matrix.ColumnStart[column + 1]; block++)
            {
                int row = matrix.Row[block];
                bool isCoupling = isShared[row] && numbering.IsOwned(row) != ownsColumn;
                for (int j = matrix.Offset[column]; j < matrix.Offset[column + 1]; j++)
                {
                    for (int i = matrix.Offset[row]; i < matrix.Offset[row + 1]; i++)
                    {
                        if (isCoupling)
                            rowSums[ownsColumn ? j : i] += Math.Abs(matrix.Values[entry]);
                        entry++;
                    }
                }
            }
        }
        return rowSums.Length == 0 ? 0 : rowSums.Max();
    }
}
