using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Cholesky.Front;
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
        double* work,
        ICrew? crew
    )
    {
        ref readonly Front front = ref plan.Fronts[supernode];
        var target = TiledMatrix.Triangle(work + front.WorkStart);
        if (matrix.AllPairs)
            CopyPairColumns(plan, supernode, matrix, target);
        else
            CopyColumns(plan, supernode, matrix, target);

        fixed (int* relativeIndices = plan.RelativeIndices)
        {
            foreach (int index in plan.Children[supernode])
            {
                ref readonly Front child = ref plan.Fronts[index];
                int* relative = relativeIndices + child.FirstRow;
                var rows = new Interval(child.PaddedPivots, child.Size);
                if (crew is not null)
                    ShareExtendAdd(child, rows, work, relative, target, matrix.AllPairs, crew);
                else if (matrix.AllPairs)
                    ExtendAddPairs(child, rows, work, relative, target);
                else
                    ExtendAdd(child, rows, work, relative, target);
            }
        }

        for (int j = 0; j < front.Pivots; j++)
            *target.At(j, j) += damping[front.FirstColumn + j];
        for (int j = front.Pivots; j < front.PaddedPivots; j++)
            *target.At(j, j) = 1;
        if (plan.Parent[supernode] >= 0)
            return;

        // The update rows of a root are what the plan keeps, and follow its pivots in the matrix.
        for (int j = 0; j < front.UpdateRows; j++)
            *target.At(front.PaddedPivots + j, front.PaddedPivots + j) += damping[front.FirstColumn + front.Pivots + j];
    }

    [MethodImpl(Hot)]
    private static void CopyColumns(FrontPlan plan, int supernode, BlockMatrix matrix, TiledMatrix target)
    {
        fixed (double* values = matrix.Values)
        {
            for (int vertex = plan.FirstVertex[supernode]; vertex < plan.FirstVertex[supernode + 1]; vertex++)
            {
                int column = plan.FrontColumnOf(matrix, vertex);
                int width = matrix.SizeOf(vertex);
                double* source = values + matrix.ValueStart[vertex];
                for (int block = matrix.ColumnStart[vertex]; block < matrix.ColumnStart[vertex + 1]; block++)
                {
                    int rows = matrix.SizeOf(matrix.Row[block]);
                    int frontRow = plan.FrontRowOfBlock[block];
                    for (int i = 0; i < rows && frontRow >= 0; i++)
                    {
                        // The front has no room for the upper half of a diagonal block.
                        int columns = Math.Min(width, frontRow + i - column + 1);
                        double* entries = target.At(frontRow + i, column);
                        for (nint j = 0; j < columns; j++)
                            entries[j * Tile] = source[j * rows + i];
                    }
                    source += rows * width;
                }
            }
        }
    }

    [MethodImpl(Inline)]
    private static void CopyPairColumns(FrontPlan plan, int supernode, BlockMatrix matrix, TiledMatrix target)
    {
        fixed (double* values = matrix.Values)
        fixed (int* columnStart = matrix.ColumnStart)
        fixed (int* frontRows = plan.FrontRowOfBlock)
        {
            int endVertex = plan.FirstVertex[supernode + 1];
            for (int vertex = plan.FirstVertex[supernode]; vertex < endVertex; vertex++)
            {
                nint column = frontRows[columnStart[vertex]];
                nint endBlock = columnStart[vertex + 1];
                Prefetch.Ahead(values + 4 * endBlock);
                for (nint block = columnStart[vertex]; block < endBlock; block++)
                {
                    nint frontRow = frontRows[block];
                    if (frontRow < 0)
                        continue;
                    double* entries = target.At(frontRow, column);
                    Vector128.Load(values + 4 * block).Store(entries);
                    Vector128.Load(values + 4 * block + 2).Store(entries + Tile);
                }
            }
        }
    }

    // No two rows of a child meet in its parent.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void ShareExtendAdd(
        Front child,
        Interval allRows,
        double* work,
        int* relative,
        TiledMatrix target,
        bool allPairs,
        ICrew crew
    ) => crew.Share(allRows, SharedRows, rows =>
        {
            if (allPairs)
                ExtendAddPairs(child, rows, work, relative, target);
            else
                ExtendAdd(child, rows, work, relative, target);
        });

    // Scatters some rows of a child's update matrix, up to their diagonal, into its parent's front.
    [MethodImpl(Hot)]
    private static void ExtendAdd(in Front child, Interval rows, double* work, int* relative, TiledMatrix target)
    {
        var update = TiledMatrix.Triangle(work + child.WorkStart);
        nint first = child.PaddedPivots;
        nint count = rows.End - first;
        for (nint i = rows.First - first; i < count; )
        {
            // These rows lie side by side in both fronts.
            nint room = Math.Min(count - i, Tile - Math.Max((first + i) & (Tile - 1), relative[i] & (Tile - 1)));
            nint run =
                room >= 4 && relative[i + 3] == relative[i] + 3 ? 4
                : room >= 2 && relative[i + 1] == relative[i] + 1 ? 2
                : 1;
            AddRows(update.At(first + i, first), relative, i, run, target.Row(relative[i]));
            i += run;
        }
    }

    // One, two or four rows of the update matrix from i on, up to their diagonal.
    [MethodImpl(Inline)]
    private static void AddRows(double* source, int* relative, nint i, nint count, double* rows)
    {
        for (nint j = 0; j <= i; j++)
        {
            double* from = source + j * Tile;
            double* to = rows + (nint)relative[j] * Tile;
            if (count == 4)
                (Vector256.Load(to) + Vector256.Load(from)).Store(to);
            else if (count == 2)
                (Vector128.Load(to) + Vector128.Load(from)).Store(to);
            else
                *to += *from;
        }
        for (nint row = 1; row < count; row++)
        {
            for (nint j = i + 1; j <= i + row; j++)
                rows[(nint)relative[j] * Tile + row] += source[j * Tile + row];
        }
    }

    // A whole tile of rows at a time where there is one, so that each cache line is read once.
    [MethodImpl(Hot)]
    private static void ExtendAddPairs(in Front child, Interval rows, double* work, int* relative, TiledMatrix target)
    {
        var update = TiledMatrix.Triangle(work + child.WorkStart);
        nint first = child.PaddedPivots;
        nint count = rows.End - first;
        nint i = rows.First - first;
        if ((rows.First & Strip) != 0 && i + Strip <= count)
        {
            AddTwoPairs(update.At(first + i, first), relative, i, target);
            i += Strip;
        }
        for (; i + Tile <= count; i += Tile)
            AddFourPairs(update.At(first + i, first), relative, i, target);
        if (i + Strip <= count)
        {
            AddTwoPairs(update.At(first + i, first), relative, i, target);
            i += Strip;
        }
        if (i < count)
            AddPair(update.At(first + i, first), relative, i, target);
    }

    // These add the update matrix's rows from i on, up to their diagonal.
    [MethodImpl(Inline)]
    private static void AddPair(double* source, int* relative, nint i, TiledMatrix target)
    {
        double* pair = target.Row(relative[i]);
        for (nint j = 0; j <= i; j += 2)
            AddBlock(source + j * Tile, pair + (nint)relative[j] * Tile);
    }

    [MethodImpl(Inline)]
    private static void AddTwoPairs(double* source, int* relative, nint i, TiledMatrix target)
    {
        double* pair0 = target.Row(relative[i]);
        double* pair1 = target.Row(relative[i + 2]);
        for (nint j = 0; j <= i; j += 2)
        {
            nint column = (nint)relative[j] * Tile;
            AddBlock(source, pair0 + column);
            AddBlock(source + 2, pair1 + column);
            source += 2 * Tile;
        }
        AddBlock(source + 2, pair1 + (nint)relative[i + 2] * Tile);
    }

    [MethodImpl(Inline)]
    private static void AddFourPairs(double* source, int* relative, nint i, TiledMatrix target)
    {
        double* pair0 = target.Row(relative[i]);
        double* pair1 = target.Row(relative[i + 2]);
        double* pair2 = target.Row(relative[i + 4]);
        double* pair3 = target.Row(relative[i + 6]);
        for (nint j = 0; j <= i; j += 2)
        {
            nint column = (nint)relative[j] * Tile;
            AddBlock(source, pair0 + column);
            AddBlock(source + 2, pair1 + column);
            AddBlock(source + 4, pair2 + column);
            AddBlock(source + 6, pair3 + column);
            source += 2 * Tile;
        }

        nint column1 = (nint)relative[i + 2] * Tile;
        AddBlock(source + 2, pair1 + column1);
        AddBlock(source + 4, pair2 + column1);
        AddBlock(source + 6, pair3 + column1);

        nint column2 = (nint)relative[i + 4] * Tile;
        AddBlock(source + 2 * Tile + 4, pair2 + column2);
        AddBlock(source + 2 * Tile + 6, pair3 + column2);

        nint column3 = (nint)relative[i + 6] * Tile;
        AddBlock(source + 4 * Tile + 6, pair3 + column3);
    }

    [MethodImpl(Inline)]
    private static void AddBlock(double* source, double* target)
    {
        (Vector128.Load(target) + Vector128.Load(source)).Store(target);
        (Vector128.Load(target + Tile) + Vector128.Load(source + Tile)).Store(target + Tile);
    }
}
