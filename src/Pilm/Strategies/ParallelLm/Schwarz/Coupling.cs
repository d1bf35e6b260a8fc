using System.Runtime.CompilerServices;
using Pilm.Sparse.Cholesky;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Strategies.ParallelLm;

/// <summary>The size of B, the part of JᵀJ that lies between blocks.</summary>
internal static class Coupling
{
    /// <summary>The largest absolute row sum of B over a block's owned rows, which bounds ‖B‖ from above.</summary>
    [MethodImpl(Hot)]
    public static double LargestRowSum(BlockMatrix matrix, BlockNumbering numbering, int[] shared)
    {
        var isShared = new bool[matrix.BlockRows];
        foreach (int v in shared)
            isShared[v] = true;

        var rowSums = new double[matrix.Dimension];
        foreach (int column in shared)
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
