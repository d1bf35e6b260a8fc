using System.Runtime.CompilerServices;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Cholesky.Front;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// The partial dense factorisation of one front, in place: left-looking within a panel of columns, and right-looking
/// beyond it. Finished columns are also written to the factor, as <typeparamref name="TStored"/>.
/// </summary>
internal static unsafe class FrontKernels<T, TStored>
    where T : struct, ILanes<T>
    where TStored : unmanaged
{
    /// <summary>Leaves the update matrix in the front. Returns whether every pivot was positive.</summary>
    [MethodImpl(Hot)]
    public static bool Eliminate(in Front front, in TiledMatrix values, TStored* factor, DiagonalBlock* diagonals)
    {
        int pivots = front.PaddedPivots;
        int endColumn = front.PaddedSize;
        int endRow = RoundUp(endColumn, T.Count);
        for (int first = 0; first < pivots; first += PanelWidth)
        {
            var panel = new Interval(first, Math.Min(first + PanelWidth, pivots));
            for (int row = first; row < endRow; row += CachedRows)
            {
                var rows = new Interval(row, Math.Min(row + CachedRows, endRow));
                if (!FactorisePanel(front, values, rows, panel, factor, diagonals))
                    return false;
            }

            // The columns that pad the pivots are zero below the diagonal.
            var terms = new Interval(first, Math.Min(panel.End, front.Pivots));
            for (int column = panel.End; column < endColumn; column += CachedRows)
            {
                var columns = new Interval(column, Math.Min(column + CachedRows, endColumn));
                ProductKernels<T>.SubtractLower(values, values, new Interval(0, endRow), columns, terms);
            }
        }
        return true;
    }

    /// <summary>Some rows of a panel. The first such rows hold all of its diagonal, and come first.</summary>
    [MethodImpl(Hot)]
    public static bool FactorisePanel(
        in Front front,
        in TiledMatrix values,
        Interval rows,
        Interval panel,
        TStored* factor,
        DiagonalBlock* diagonals
    )
    {
        bool holdsDiagonal = rows.First == panel.First;

        // The factor holds whole tiles, so its last rows may be zeros that no update reaches.
        int endRow = RoundUp(rows.End, Tile);
        for (int column = panel.First; column < panel.End; column += Strip)
        {
            var updated = new Interval(Math.Max(rows.First, column & -T.Count), rows.End);
            var finished = new Interval(panel.First, column);
            if (column > panel.First)
                ProductKernels<T>.Subtract(values, values, updated, new Interval(column, column + Strip), finished);

            DiagonalBlock* diagonal = diagonals + column / Strip;
            if (holdsDiagonal && !DiagonalBlock.Factorise(values.At(column, column), diagonal))
                return false;

            TStored* strip = factor + front.StripOrigin(column);
            var solved = new Interval(Math.Max(rows.First, (column + Strip) & -T.Count), endRow);
            SolveStrip(values, solved, column, diagonal, strip);

            // The diagonal block may be the upper half of the strip's first tile. Its rows are stored as zeros there.
            if (holdsDiagonal && TileBelow(column) == column)
                ClearUpperHalf(strip + column * Strip);
        }
        return true;
    }

    // The triangular solve for rows below a strip's diagonal block, up to the end of a tile.
    [MethodImpl(Hot)]
    private static void SolveStrip(
        in TiledMatrix values,
        Interval rows,
        nint column,
        DiagonalBlock* diagonal,
        TStored* strip
    )
    {
        var solver = new StripSolver<T>(diagonal);
        nint row = rows.First;
        if (T.Count < Tile && (row & Strip) != 0)
        {
            solver.SolveTransposed(values.At(row, column), strip + InStrip(row));
            row += Strip;
        }

        double* entries = values.At(row, column);
        TStored* stored = strip + InStrip(row);
        for (nint endRow = rows.End; row < endRow; row += Tile)
        {
            solver.SolveTransposed(entries, stored);
            if (T.Count < Tile)
                solver.SolveTransposed(entries + Strip, stored + Strip);
            entries += TiledMatrix.TriangleBandLength(row);
            stored += Strip * Tile;
            Prefetch.Ahead(stored);
        }
    }

    [MethodImpl(Inline)]
    private static void ClearUpperHalf(TStored* tile)
    {
        for (int j = 0; j < Strip; j++)
            Unsafe.InitBlockUnaligned(tile + j * Tile, 0, (uint)(Strip * sizeof(TStored)));
    }
}
