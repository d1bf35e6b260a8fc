using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Cholesky.Front;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// Where a dense symmetric matrix, such as another factor's Schur complement, lies in one front. Outside the front it
/// is a lower triangle, packed by columns.
/// </summary>
/// <param name="Front">The one that eliminates its first row, and so holds all of them.</param>
/// <param name="Rows">Its rows in that front, which rise.</param>
internal sealed unsafe record FrontElement(int Front, int[] Rows)
{
    // The packed columns that are walked side by side.
    private const int ColumnsAtOnce = 16;

    // How far ahead the front and the packed columns are fetched.
    private const int RowsAhead = 3 * Tile;

    private const int SharedColumns = 4 * ColumnsAtOnce;

    public static int PackedLength(int order) => checked((int)((long)order * (order + 1) / 2));

    public static FrontElement OfUpdateRows(FrontPlan plan, int front) =>
        new(front, [.. Enumerable.Range(plan.Fronts[front].PaddedPivots, plan.Fronts[front].UpdateRows)]);

    /// <summary>Finds the front for these block rows, which rise. Without any, the first will do.</summary>
    public static FrontElement Place(FrontPlan plan, BlockMatrix matrix, int[] blockRows)
    {
        if (blockRows.Length == 0)
            return new FrontElement(0, []);
        int found = Array.BinarySearch(plan.FirstVertex, blockRows[0]);
        int index = found >= 0 ? found : ~found - 1;
        Front front = plan.Fronts[index];
        ReadOnlySpan<int> updateRows = plan.Rows.AsSpan(front.FirstRow, front.UpdateRows);

        List<int> rows = [];
        foreach (int blockRow in blockRows)
        {
            int row = matrix.Offset[blockRow];
            bool isPivot = row < front.FirstColumn + front.Pivots;
            int first = isPivot ? row - front.FirstColumn : front.PaddedPivots + updateRows.BinarySearch(row);
            for (int k = 0; k < matrix.SizeOf(blockRow); k++)
                rows.Add(first + k);
        }
        return new FrontElement(index, [.. rows]);
    }

    /// <summary>Adds to the lower triangle of the front.</summary>
    public void AddTo(TiledMatrix front, ReadOnlySpan<double> packed, ICrew? crew)
    {
        fixed (double* source = packed[..PackedLength(Rows.Length)])
            Transfer(front, source, intoFront: true, crew);
    }

    /// <summary>Reads the lower triangle of the front.</summary>
    public double[] Extract(TiledMatrix front, ICrew? crew)
    {
        double[] packed = GC.AllocateUninitializedArray<double>(PackedLength(Rows.Length));
        fixed (double* target = packed)
            Transfer(front, target, intoFront: false, crew);
        return packed;
    }

    [MethodImpl(Inline)]
    private static void Move(double* inFront, double* packed, int count, bool intoFront)
    {
        if (count == Strip && intoFront)
            (Vector256.Load(inFront) + Vector256.Load(packed)).Store(inFront);
        else if (count == Strip)
            Vector256.Load(inFront).Store(packed);
        else if (intoFront)
            *inFront += *packed;
        else
            *packed = *inFront;
    }

    private void Transfer(TiledMatrix front, double* packed, bool intoFront, ICrew? crew)
    {
        var all = new Interval(0, Rows.Length);
        if (crew is null)
            Transfer(front, packed, intoFront, all);
        else
            crew.For((all.End + SharedColumns - 1) / SharedColumns, index =>
                Transfer(front, packed, intoFront, all.Piece(index, SharedColumns))
            );
    }

    [MethodImpl(Hot)]
    private void Transfer(TiledMatrix front, double* packed, bool intoFront, Interval columns)
    {
        int[] rows = Rows;
        int order = rows.Length;
        for (int first = columns.First; first < columns.End; first += ColumnsAtOnce)
        {
            double* diagonal = packed + PackedLength(order) - PackedLength(order - first);
            for (int i = first; i < order; )
            {
                // Below the diagonal, four rows go together if they lie side by side in the front too.
                bool isRun =
                    i >= first + ColumnsAtOnce
                    && i + Strip <= order
                    && rows[i + Strip - 1] == rows[i] + Strip - 1
                    && (rows[i] & (Tile - 1)) <= Tile - Strip;
                int count = isRun ? Strip : 1;
                double* row = front.Row(rows[i]);
                double* laterRow = front.Row(rows[Math.Min(i + RowsAhead, order - 1)]);
                double* entry = diagonal + (i - first);
                nint stride = order - first - 1;
                foreach (nint column in rows.AsSpan(first, Math.Min(ColumnsAtOnce, i - first + 1)))
                {
                    Prefetch.Line(laterRow + column * Tile);
                    Prefetch.Line(entry + RowsAhead);
                    Move(row + column * Tile, entry, count, intoFront);
                    entry += stride;
                    stride--;
                }
                i += count;
            }
        }
    }
}
