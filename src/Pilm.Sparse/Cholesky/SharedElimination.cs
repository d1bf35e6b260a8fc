using System.Runtime.CompilerServices;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Cholesky.Front;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// <see cref="FrontKernels{T, TStored}"/> on a large front, in pieces for a crew. Each entry has the same terms
/// subtracted in the same order.
/// </summary>
internal static unsafe class SharedElimination<T, TStored>
    where T : struct, ILanes<T>
    where TStored : unmanaged
{
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static bool Eliminate(Front front, TiledMatrix values, TStored* factor, DiagonalBlock* diagonals, ICrew crew)
    {
        int endRow = RoundUp(front.PaddedSize, T.Count);
        for (int first = 0; first < front.PaddedPivots; first += PanelWidth)
        {
            var panel = new Interval(first, Math.Min(first + PanelWidth, front.PaddedPivots));
            var diagonal = new Interval(first, Math.Min(RoundUp(panel.End, Tile), endRow));
            if (!FrontKernels<T, TStored>.FactorisePanel(front, values, diagonal, panel, factor, diagonals))
                return false;
            crew.Share(new Interval(diagonal.End, endRow), SharedRows, rows =>
                FrontKernels<T, TStored>.FactorisePanel(front, values, rows, panel, factor, diagonals)
            );

            var terms = new Interval(first, Math.Min(panel.End, front.Pivots));
            Update(values, new Interval(panel.End, front.PaddedSize), endRow, terms, crew);
        }
        return true;
    }

    // The triangle beyond a panel, in blocks. Those that follow each other mostly read the same columns' terms.
    private static void Update(TiledMatrix values, Interval beyond, int endRow, Interval terms, ICrew crew)
    {
        List<Block> blocks = [];
        for (int index = beyond.First / CachedRows; index * CachedRows < beyond.End; index++)
        {
            Interval columns = beyond.Piece(index, CachedRows);
            for (int row = columns.First / SharedRows * SharedRows; row < endRow; row += SharedRows)
                blocks.Add(new Block(new Interval(row, Math.Min(row + SharedRows, endRow)), columns));
        }
        crew.For(blocks.Count, b =>
            ProductKernels<T>.SubtractLower(values, values, blocks[b].Rows, blocks[b].Columns, terms)
        );
    }

    private sealed record Block(Interval Rows, Interval Columns);
}
