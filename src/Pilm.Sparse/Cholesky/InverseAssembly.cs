using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Pilm.Sparse.Cholesky.Front;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>Moves entries of the inverse into a front and out of it: the assembly, in reverse.</summary>
internal static unsafe class InverseAssembly
{
    /// <summary>Fills in the update rows and columns from any parent's front, and clears the other columns.</summary>
    public static void Begin(FrontPlan plan, int supernode, TiledMatrix inverse, TiledMatrix parent, ICrew? crew)
    {
        if (crew is null)
            BeginRows(plan, supernode, inverse, parent, new Interval(0, plan.Fronts[supernode].Size));
        else
            ShareBeginning(plan, supernode, inverse, parent, crew);
    }

    /// <summary>Copies the lower triangle of the update rows and columns to the upper one.</summary>
    public static void Mirror(in Front front, TiledMatrix inverse, ICrew? crew)
    {
        var all = new Interval(front.PaddedPivots, front.Size);
        if (crew is null)
            MirrorRows(inverse, all, all.First);
        else
            crew.Share(all, SharedRows, rows => MirrorRows(inverse, rows, all.First));
    }

    private static void ShareBeginning(
        FrontPlan plan,
        int supernode,
        TiledMatrix inverse,
        TiledMatrix parent,
        ICrew crew
    ) =>
        crew.Share(new Interval(0, plan.Fronts[supernode].Size), SharedRows, rows =>
            BeginRows(plan, supernode, inverse, parent, rows)
        );

    // The rows start at a tile.
    [MethodImpl(Hot)]
    private static void BeginRows(FrontPlan plan, int supernode, TiledMatrix inverse, TiledMatrix parent, Interval rows)
    {
        ref readonly Front front = ref plan.Fronts[supernode];
        bool isRoot = plan.Parent[supernode] < 0;
        for (int row = rows.First; row < rows.End; row += Tile)
            new Span<double>(inverse.Row(row), (isRoot ? front.PaddedSize : front.PaddedPivots) * Tile).Clear();
        if (isRoot)
            return;
        fixed (int* relative = plan.RelativeIndices.AsSpan(front.FirstRow))
        {
            if (plan.AllPairs)
                GatherPairs(front, rows, inverse, relative, parent);
            else
                Gather(front, rows, inverse, relative, parent);
        }
    }

    [MethodImpl(Hot)]
    private static void MirrorRows(in TiledMatrix inverse, Interval rows, int firstColumn)
    {
        for (int row = rows.First; row < rows.End; row += Strip)
        {
            for (int column = firstColumn; column < row; column += Strip)
                TiledMatrix.Transpose(inverse.At(row, column), inverse.At(column, row));
            for (int i = row; i < row + Strip; i++)
            {
                for (int j = row; j < i; j++)
                    *inverse.At(j, i) = *inverse.At(i, j);
            }
        }
    }

    // Rows that pad the last strip repeat a real one.
    [MethodImpl(Hot)]
    private static void Gather(
        in Front front,
        Interval rows,
        in TiledMatrix inverse,
        int* relative,
        in TiledMatrix parent
    )
    {
        nint count = front.UpdateRows;
        nint first = front.PaddedPivots;
        for (nint i = Math.Max(0, rows.First - first); i < rows.End - first; i += Strip)
        {
            double* row0 = parent.Row(relative[i]);
            double* row1 = parent.Row(relative[Math.Min(i + 1, count - 1)]);
            double* row2 = parent.Row(relative[Math.Min(i + 2, count - 1)]);
            double* row3 = parent.Row(relative[Math.Min(i + 3, count - 1)]);
            double* target = inverse.At(first + i, first);
            for (nint j = 0; j < count; j++)
            {
                nint column = (nint)relative[j] * Tile;
                target[0] = row0[column];
                target[1] = row1[column];
                target[2] = row2[column];
                target[3] = row3[column];
                target += Tile;
            }
        }
    }

    // The same where every block is 2 by 2. It fills whole tiles, so the update columns of the last pivots' rows get
    // values that the inversion overwrites.
    [MethodImpl(Hot)]
    private static void GatherPairs(
        in Front front,
        Interval rows,
        in TiledMatrix inverse,
        int* relative,
        in TiledMatrix parent
    )
    {
        nint count = front.UpdateRows;
        nint first = front.PaddedPivots;
        for (nint i = Math.Max(-(first % Tile), rows.First - first); i < rows.End - first; i += Tile)
        {
            double* pair0 = parent.Row(relative[Math.Max(i, 0)]);
            double* pair1 = parent.Row(relative[Math.Clamp(i + 2, 0, count - 2)]);
            double* pair2 = parent.Row(relative[Math.Min(i + 4, count - 2)]);
            double* pair3 = parent.Row(relative[Math.Min(i + 6, count - 2)]);
            double* target = inverse.At(first + i, first);
            for (nint j = 0; j < count; j++)
            {
                nint column = (nint)relative[j] * Tile;
                Vector128.Load(pair0 + column).Store(target);
                Vector128.Load(pair1 + column).Store(target + 2);
                Vector128.Load(pair2 + column).Store(target + 4);
                Vector128.Load(pair3 + column).Store(target + 6);
                target += Tile;
            }
        }
    }

    /// <summary>Copies out the entries that lie in the matrix's own pattern, to values that are clear.</summary>
    [MethodImpl(Hot)]
    public static void Extract(
        FrontPlan plan,
        int supernode,
        BlockMatrix matrix,
        in TiledMatrix inverse,
        double[] values
    )
    {
        for (int vertex = plan.FirstVertex[supernode]; vertex < plan.FirstVertex[supernode + 1]; vertex++)
        {
            int column = plan.FrontColumnOf(matrix, vertex);
            int width = matrix.SizeOf(vertex);
            int start = matrix.ValueStart[vertex];
            for (int block = matrix.ColumnStart[vertex]; block < matrix.ColumnStart[vertex + 1]; block++)
            {
                int rows = matrix.SizeOf(matrix.Row[block]);
                int frontRow = plan.FrontRowOfBlock[block];
                for (int i = 0; i < rows && frontRow >= 0; i++)
                {
                    double* source = inverse.At(frontRow + i, column);
                    for (int j = 0; j < width; j++)
                        values[start + j * rows + i] = source[j * Tile];
                }
                start += rows * width;
            }
        }
    }
}
