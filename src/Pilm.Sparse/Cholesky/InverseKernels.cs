using System.Runtime.CompilerServices;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Cholesky.Front;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// Selected inversion by Takahashi's recurrence, on one front. The inverse Z on a front's update rows is part of its
/// parent's, and gives Z on its pivots, so only entries inside the factor's pattern are ever formed. For each strip,
/// from the last: Z₂₁ = −Z₂₂ L₂₁ L₁₁⁻¹, and Z₁₁ = (L₁₁⁻ᵀ − Z₂₁ᵀ L₂₁) L₁₁⁻¹. Both triangles of Z are held.
/// </summary>
internal static unsafe class InverseKernels<T>
    where T : struct, ILanes<T>
{
    // Of a register block. Each row takes terms from the whole front, so a few make a piece.
    private const int BlockRows = 3 * Tile;

    private const int SharedColumns = 4 * Strip;

    /// <summary>
    /// Fills in the pivots' rows and columns; the columns must be clear. The scratch memory holds one panel.
    /// </summary>
    [MethodImpl(Hot)]
    public static void InvertPivots(
        in Front front,
        in TiledMatrix inverse,
        double* factor,
        DiagonalBlock* diagonals,
        double* scratch,
        ICrew? crew
    )
    {
        int endRow = front.PaddedSize;
        int end = front.PaddedPivots;
        while (end > 0)
        {
            var panel = new Interval((end - 1) / PanelWidth * PanelWidth, end);
            var transposed = TiledMatrix.Rectangle(scratch - (nint)panel.First * endRow, endRow);
            if (crew is null)
            {
                TransposePanel(front, panel, factor, transposed);
                FillRowsBeyond(inverse, transposed, new Interval(end, endRow), panel, front.Size, diagonals);
                SubtractTermsBeyond(inverse, transposed, panel, panel, front.Size);
            }
            else
            {
                SharePanel(front, inverse, transposed, panel, factor, diagonals, crew);
            }
            FinishDiagonal(inverse, transposed, panel, diagonals);
            end = panel.First;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void SharePanel(
        Front front,
        TiledMatrix inverse,
        TiledMatrix transposed,
        Interval panel,
        double* factor,
        DiagonalBlock* diagonals,
        ICrew crew
    )
    {
        crew.Share(panel, SharedColumns, columns => TransposePanel(front, columns, factor, transposed));
        crew.ShareGuided(new Interval(panel.End, front.PaddedSize), 2 * BlockRows, rows =>
            FillRowsBeyond(inverse, transposed, rows, panel, front.Size, diagonals)
        );
        crew.Share(panel, BlockRows, rows => SubtractTermsBeyond(inverse, transposed, rows, panel, front.Size));
    }

    // Some of the rows below the panel's own.
    [MethodImpl(Hot)]
    private static void FillRowsBeyond(
        in TiledMatrix inverse,
        in TiledMatrix transposed,
        Interval rows,
        Interval panel,
        int size,
        DiagonalBlock* diagonals
    )
    {
        // Most of the work: the part of Z₂₂ L₂₁ that lies beyond the panel, for all of its strips at once.
        for (int term = panel.End; term < size; term += PanelWidth)
        {
            var terms = new Interval(term, Math.Min(term + PanelWidth, size));
            ProductKernels<T>.Subtract(inverse, transposed, rows, panel, terms);
        }

        for (int row = rows.First; row < rows.End; row += CachedRows)
        {
            var cached = new Interval(row, Math.Min(row + CachedRows, rows.End));
            FinishRowsBeyond(inverse, transposed, cached, panel, diagonals);
        }
    }

    // From some of the panel's own rows, once those below it are finished.
    [MethodImpl(Hot)]
    private static void SubtractTermsBeyond(
        in TiledMatrix inverse,
        in TiledMatrix transposed,
        Interval rows,
        Interval panel,
        int size
    )
    {
        for (int term = panel.End; term < size; term += PanelWidth)
        {
            var terms = new Interval(term, Math.Min(term + PanelWidth, size));
            ProductKernels<T>.SubtractLower(inverse, transposed, rows, panel, terms);
        }
    }

    [MethodImpl(Hot)]
    private static void TransposePanel(in Front front, Interval panel, double* factor, in TiledMatrix transposed)
    {
        nint endRow = front.PaddedSize;
        for (int column = panel.First; column < panel.End; column += Strip)
        {
            double* strip = factor + front.StripOrigin(column);
            double* target = transposed.Row(column);
            for (nint row = column + Strip; row < endRow; row += Strip)
                TiledMatrix.Transpose(strip + InStrip(row), target + row * Tile);
        }
    }

    // Rows below the panel's own lack only the terms from within it.
    [MethodImpl(Hot)]
    private static void FinishRowsBeyond(
        in TiledMatrix inverse,
        in TiledMatrix transposed,
        Interval rows,
        Interval panel,
        DiagonalBlock* diagonals
    )
    {
        for (int column = panel.End - Strip; column >= panel.First; column -= Strip)
        {
            var strip = new Interval(column, column + Strip);
            if (strip.End < panel.End)
                ProductKernels<T>.Subtract(inverse, transposed, rows, strip, new Interval(strip.End, panel.End));
            SolveAndMirror(inverse, rows, column, diagonals + column / Strip);
        }
    }

    // The panel's own rows then lack only the terms from within it too.
    [MethodImpl(Hot)]
    private static void FinishDiagonal(
        in TiledMatrix inverse,
        in TiledMatrix transposed,
        Interval panel,
        DiagonalBlock* diagonals
    )
    {
        for (int column = panel.End - Strip; column >= panel.First; column -= Strip)
        {
            var strip = new Interval(column, column + Strip);
            var later = new Interval(strip.End, panel.End);
            DiagonalBlock* diagonal = diagonals + column / Strip;
            if (strip.End < panel.End)
            {
                ProductKernels<T>.Subtract(inverse, transposed, later, strip, later);
                SolveAndMirror(inverse, later, column, diagonal);
                ProductKernels<T>.Subtract(inverse, transposed, strip, strip, later);
            }
            diagonal->FinishInverse(inverse.At(column, column));
        }
    }

    // Multiplies some rows of a strip by L₁₁⁻¹, and copies them to the upper triangle.
    [MethodImpl(Hot)]
    private static void SolveAndMirror(in TiledMatrix inverse, Interval rows, nint column, DiagonalBlock* diagonal)
    {
        // The rows come in fours.
        if (T.Count > Strip)
        {
            InverseKernels<Lanes256>.SolveAndMirror(inverse, rows, column, diagonal);
            return;
        }

        var solver = new StripSolver<T>(diagonal);
        double* mirrored = inverse.Row(column);
        nint endRow = rows.End;
        for (nint row = rows.First; row < endRow; row += Strip)
        {
            double* entries = inverse.At(row, column);
            solver.Solve(entries);
            TiledMatrix.Transpose(entries, mirrored + row * Tile);
        }
    }
}
