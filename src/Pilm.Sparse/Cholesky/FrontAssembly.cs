using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>Assembles a front from the matrix's own columns and from its children's update matrices.</summary>
internal static unsafe class FrontAssembly
{
    /// <summary>The front must be clear, and its children still in the work memory.</summary>
    [MethodImpl(Hot)]
    public static void Assemble(
        FrontPlan plan,
        int supernode,
        BlockMatrix matrix,
        ReadOnlySpan<double> damping,
        double* work
    )
    {
        ref readonly Front front = ref plan.Fronts[supernode];
        double* target = work + front.WorkStart;
        nint height = front.Height;
        if (matrix.AllPairs)
            CopyPairColumns(plan, supernode, matrix, target, height);
        else
            CopyColumns(plan, supernode, matrix, target, height);

        for (int j = 0; j < front.Pivots; j++)
            target[j * (height + 1)] += damping[front.FirstColumn + j];
        for (int j = front.Pivots; j < front.PaddedPivots; j++)
            target[j * (height + 1)] = 1;

        fixed (int* relativeIndices = plan.RelativeIndices)
        {
            foreach (int index in plan.Children[supernode])
            {
                ref readonly Front child = ref plan.Fronts[index];
                double* update = work + child.WorkStart + child.PaddedPivots * (child.Height + 1L);
                int* relative = relativeIndices + child.FirstRow;
                if (matrix.AllPairs)
                    ExtendAddPairs(update, child.Height, relative, child.UpdateRows, target, height);
                else
                    ExtendAdd(update, child.Height, relative, child.UpdateRows, target, height);
            }
        }
    }

    [MethodImpl(Hot)]
    private static void CopyColumns(FrontPlan plan, int supernode, BlockMatrix matrix, double* target, nint height)
    {
        for (int vertex = plan.FirstVertex[supernode]; vertex < plan.FirstVertex[supernode + 1]; vertex++)
        {
            int width = matrix.SizeOf(vertex);
            int source = matrix.ValueStart[vertex];
            for (int block = matrix.ColumnStart[vertex]; block < matrix.ColumnStart[vertex + 1]; block++)
            {
                int rows = matrix.SizeOf(matrix.Row[block]);
                int frontRow = plan.FrontRowOfBlock[block];
                if (frontRow >= 0)
                {
                    for (int j = 0; j < width; j++)
                    {
                        for (int i = 0; i < rows; i++)
                            target[j * height + frontRow + i] = matrix.Values[source + j * rows + i];
                    }
                }
                source += rows * width;
            }
            target += width * height;
        }
    }

    [MethodImpl(Inline)]
    private static void CopyPairColumns(FrontPlan plan, int supernode, BlockMatrix matrix, double* target, nint height)
    {
        fixed (double* values = matrix.Values)
        fixed (int* columnStart = matrix.ColumnStart)
        fixed (int* frontRows = plan.FrontRowOfBlock)
        {
            int endVertex = plan.FirstVertex[supernode + 1];
            for (int vertex = plan.FirstVertex[supernode]; vertex < endVertex; vertex++)
            {
                nint endBlock = columnStart[vertex + 1];
                for (nint block = columnStart[vertex]; block < endBlock; block++)
                {
                    nint frontRow = frontRows[block];
                    if (frontRow < 0)
                        continue;
                    Vector128.Load(values + 4 * block).Store(target + frontRow);
                    Vector128.Load(values + 4 * block + 2).Store(target + height + frontRow);
                }
                target += 2 * height;
            }
        }
    }

    // Scatters the lower triangle of a child's update matrix into its parent's front.
    [MethodImpl(Hot)]
    private static void ExtendAdd(
        double* update,
        nint updateHeight,
        int* relative,
        nint count,
        double* target,
        nint height
    )
    {
        for (nint j = 0; j < count; j++)
        {
            double* column = target + relative[j] * height;
            for (nint i = j; i < count; i++)
                column[relative[i]] += update[i];
            update += updateHeight;
        }
    }

    [MethodImpl(Hot)]
    private static void ExtendAddPairs(
        double* update,
        nint updateHeight,
        int* relative,
        nint count,
        double* target,
        nint height
    )
    {
        for (nint j = 0; j < count; j += 2)
        {
            double* left = target + relative[j] * height;
            double* right = left + height;
            double* rightUpdate = update + updateHeight;
            for (nint i = j; i < count; i += 2)
            {
                nint row = relative[i];
                (Vector128.Load(left + row) + Vector128.Load(update + i)).Store(left + row);
                (Vector128.Load(right + row) + Vector128.Load(rightUpdate + i)).Store(right + row);
            }
            update += 2 * updateHeight;
        }
    }
}
