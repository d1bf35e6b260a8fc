using System.Runtime.CompilerServices;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Cholesky.Front;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// <see cref="SolveKernels{T, TStored}"/> on a large front, a panel at a time. A crew takes the rows below each panel:
/// by rows going forward, and by strips going back. Either way each sum keeps its order.
/// </summary>
internal static unsafe class SharedSubstitution<T, TStored>
    where T : struct, ILanes<T>
    where TStored : unmanaged
{
    // A substitution does little with each entry, so its pieces are larger than those of a factorisation.
    private const int Width = 2 * PanelWidth;
    private const int PieceRows = 2 * CachedRows;
    private const int PieceColumns = 8 * Strip;

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Forward(Front front, TStored* factor, DiagonalBlock* diagonals, FrontVectors vectors, ICrew crew)
    {
        new Span<double>(vectors.Dense, front.Height).Clear();
        var pivots = new Interval(0, front.PaddedPivots);
        for (int index = 0; index * Width < pivots.End; index++)
        {
            Interval panel = pivots.Piece(index, Width);
            SolvePanel(front, factor, diagonals, vectors, panel);
            crew.Share(Below(front, panel), PieceRows, rows => SubtractPanel(front, factor, vectors, panel, rows));
        }
        vectors.ScatterAdd(front);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public static void Backward(
        Front front,
        TStored* factor,
        DiagonalBlock* diagonals,
        FrontVectors vectors,
        ICrew crew
    )
    {
        SolveKernels<T, TStored>.BeginBackward(front, vectors);
        var sums = new SolveKernels<T, TStored>.Four[front.PaddedPivots / Strip];
        var pivots = new Interval(0, front.PaddedPivots);
        for (int index = (pivots.End - 1) / Width; index >= 0; index--)
        {
            Interval panel = pivots.Piece(index, Width);
            Interval rows = Below(front, panel);
            crew.Share(panel, PieceColumns, columns => SumStrips(front, factor, vectors, columns, rows, sums));
            SolvePanelTransposed(front, factor, diagonals, vectors, panel, sums);
        }
    }

    private static Interval Below(in Front front, Interval panel) => new(RoundUp(panel.End, Tile), front.Height);

    [MethodImpl(Hot)]
    private static void SolvePanel(
        in Front front,
        TStored* factor,
        DiagonalBlock* diagonals,
        in FrontVectors vectors,
        Interval panel
    )
    {
        int endRow = Below(front, panel).First;
        for (int column = panel.First; column < panel.End; column += Strip)
        {
            double* b = vectors.X + front.FirstColumn + column;
            var y = SolveKernels<T, TStored>.SolveStrip(diagonals + column / Strip, b, vectors.Dense + column);
            TStored* tile = SolveKernels<T, TStored>.TileAt(front, factor, column, TileBelow(column));
            SolveKernels<T, TStored>.SubtractStrip(y, tile, vectors.Dense, TileBelow(column), endRow);
        }
    }

    [MethodImpl(Hot)]
    private static void SubtractPanel(
        in Front front,
        TStored* factor,
        in FrontVectors vectors,
        Interval panel,
        Interval rows
    )
    {
        for (int column = panel.First; column < panel.End; column += Strip)
        {
            double* solved = vectors.X + front.FirstColumn + column;
            var y = SolveKernels<T, TStored>.Spread(solved[0], solved[1], solved[2], solved[3]);
            TStored* tile = SolveKernels<T, TStored>.TileAt(front, factor, column, rows.First);
            SolveKernels<T, TStored>.SubtractStrip(y, tile, vectors.Dense, rows.First, rows.End);
        }
    }

    [MethodImpl(Hot)]
    private static void SumStrips(
        in Front front,
        TStored* factor,
        in FrontVectors vectors,
        Interval columns,
        Interval rows,
        SolveKernels<T, TStored>.Four[] sums
    )
    {
        for (int column = columns.End - Strip; column >= columns.First; column -= Strip)
        {
            SolveKernels<T, TStored>.Four sum = default;
            TStored* end = SolveKernels<T, TStored>.TileAt(front, factor, column, rows.End);
            SolveKernels<T, TStored>.SumStrip(ref sum, end, vectors.Dense, rows.First, rows.End);
            sums[column / Strip] = sum;
        }
    }

    [MethodImpl(Hot)]
    private static void SolvePanelTransposed(
        in Front front,
        TStored* factor,
        DiagonalBlock* diagonals,
        in FrontVectors vectors,
        Interval panel,
        SolveKernels<T, TStored>.Four[] sums
    )
    {
        int endRow = Below(front, panel).First;
        for (int column = panel.End - Strip; column >= panel.First; column -= Strip)
        {
            SolveKernels<T, TStored>.Four sum = sums[column / Strip];
            TStored* end = SolveKernels<T, TStored>.TileAt(front, factor, column, endRow);
            SolveKernels<T, TStored>.SumStrip(ref sum, end, vectors.Dense, TileBelow(column), endRow);
            double* b = vectors.X + front.FirstColumn + column;
            SolveKernels<T, TStored>.SolveStripTransposed(diagonals + column / Strip, sum, b, vectors.Dense + column);
        }
    }
}
