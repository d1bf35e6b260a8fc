using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>Adds up a front from the matrix's own columns and from what its children left over.</summary>
internal static unsafe class FrontAssembly
{
    [MethodImpl(Hot)]
    public static void Add(FrontPlan plan, int supernode, BlockMatrix matrix, ReadOnlySpan<double> shift, double* work)
    {
        ref readonly Front front = ref plan.Fronts[supernode];
        double* target = work + front.WorkStart;
        nint height = front.Height;
        if (matrix.AllPairs)
            AddPairColumns(plan, supernode, matrix, target, height);
        else
            AddColumns(plan, supernode, matrix, target, height);

        for (int j = 0; j < front.Pivots; j++)
            target[j * (height + 1)] += shift[front.FirstColumn + j];
        for (int j = front.Pivots; j < front.PaddedPivots; j++)
            target[j * (height + 1)] = 1;

        fixed (int* places = plan.PlaceInParent)
        {
            foreach (int index in plan.Children[supernode])
            {
                ref readonly Front child = ref plan.Fronts[index];
                double* update = work + child.WorkStart + child.PaddedPivots * (child.Height + 1L);
                if (matrix.AllPairs)
                    AddPairUpdate(update, child.Height, places + child.FirstRow, child.RowsBelow, target, height);
                else
                    AddUpdate(update, child.Height, places + child.FirstRow, child.RowsBelow, target, height);
            }
        }
    }

    [MethodImpl(Hot)]
    private static void AddColumns(FrontPlan plan, int supernode, BlockMatrix matrix, double* target, nint height)
    {
        for (int vertex = plan.FirstVertex[supernode]; vertex < plan.FirstVertex[supernode + 1]; vertex++)
        {
            int width = matrix.SizeOf(vertex),
                at = matrix.ValueStart[vertex];
            for (int block = matrix.ColumnStart[vertex]; block < matrix.ColumnStart[vertex + 1]; block++)
            {
                int rows = matrix.SizeOf(matrix.Row[block]),
                    place = plan.PlaceOfBlock[block];
                for (int j = 0; j < width && place >= 0; j++)
                for (int i = 0; i < rows; i++)
                    target[j * height + place + i] = matrix.Values[at + j * rows + i];
                at += rows * width;
            }
            target += width * height;
        }
    }

    [MethodImpl(Inline)]
    private static void AddPairColumns(FrontPlan plan, int supernode, BlockMatrix matrix, double* target, nint height)
    {
        fixed (double* values = matrix.Values)
        fixed (
            int* start = matrix.ColumnStart,
                places = plan.PlaceOfBlock
        )
        {
            for (
                int vertex = plan.FirstVertex[supernode], end = plan.FirstVertex[supernode + 1];
                vertex < end;
                vertex++, target += 2 * height
            )
            {
                for (nint block = start[vertex], last = start[vertex + 1]; block < last; block++)
                {
                    nint place = places[block];
                    if (place < 0)
                        continue;
                    Vector128.Load(values + 4 * block).Store(target + place);
                    Vector128.Load(values + 4 * block + 2).Store(target + height + place);
                }
            }
        }
    }

    [MethodImpl(Hot)]
    private static void AddUpdate(
        double* update,
        nint updateHeight,
        int* places,
        nint count,
        double* target,
        nint height
    )
    {
        for (nint j = 0; j < count; j++, update += updateHeight)
        {
            double* column = target + places[j] * height;
            for (nint i = j; i < count; i++)
                column[places[i]] += update[i];
        }
    }

    [MethodImpl(Hot)]
    private static void AddPairUpdate(
        double* update,
        nint updateHeight,
        int* places,
        nint count,
        double* target,
        nint height
    )
    {
        for (nint j = 0; j < count; j += 2, update += 2 * updateHeight)
        {
            double* left = target + places[j] * height,
                right = left + height,
                second = update + updateHeight;
            for (nint i = j; i < count; i += 2)
            {
                nint place = places[i];
                (Vector128.Load(left + place) + Vector128.Load(update + i)).Store(left + place);
                (Vector128.Load(right + place) + Vector128.Load(second + i)).Store(right + place);
            }
        }
    }
}
