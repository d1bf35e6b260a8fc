using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Cholesky.Front;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>Forward and backward substitution through one front's columns of the factor, a tile at a time.</summary>
internal static unsafe class SolveKernels<T, TStored>
    where T : struct, ILanes<T>
    where TStored : unmanaged
{
    private const int TileLength = Strip * Tile;

    [MethodImpl(Hot)]
    public static void Forward(in Front front, TStored* factor, DiagonalBlock* diagonal, in FrontVectors vectors)
    {
        nint height = front.Height;
        nint pivots = front.Pivots;
        double* pivotEntries = vectors.X + front.FirstColumn;
        double* dense = vectors.Dense;
        Clear(dense, height);
        for (int column = 0; column < pivots; column += Strip)
        {
            Four y = SolveStrip(diagonal++, pivotEntries + column, dense + column);
            factor = SubtractStrip(y, factor, dense, TileBelow(column), height);
        }
        vectors.ScatterAdd(front);
    }

    /// <summary>The same from a front that has just been eliminated, and so still holds its columns.</summary>
    [MethodImpl(Hot)]
    public static void ForwardInFront(
        in Front front,
        in TiledMatrix values,
        DiagonalBlock* diagonal,
        in FrontVectors vectors
    )
    {
        nint height = front.Height;
        nint pivots = front.Pivots;
        double* pivotEntries = vectors.X + front.FirstColumn;
        double* dense = vectors.Dense;
        Clear(dense, height);
        for (int column = 0; column < pivots; column += Strip)
        {
            // The first tile may hold the diagonal block. It spoils only rows that are no longer needed.
            Four y = SolveStrip(diagonal++, pivotEntries + column, dense + column);
            double* tile = values.At(TileBelow(column), column);
            for (nint row = TileBelow(column); row < height; row += Tile)
            {
                SubtractTile(y, (TStored*)tile, dense + row);
                tile += TiledMatrix.TriangleBandLength(row);
            }
        }
        vectors.ScatterAdd(front);
    }

    [MethodImpl(Hot)]
    public static void Backward(in Front front, TStored* factor, DiagonalBlock* diagonals, in FrontVectors vectors)
    {
        nint height = front.Height;
        int pivots = front.PaddedPivots;
        double* pivotEntries = vectors.X + front.FirstColumn;
        double* dense = vectors.Dense;
        BeginBackward(front, vectors);

        TStored* end = TileAt(front, factor, pivots - Strip, height);
        DiagonalBlock* diagonal = diagonals + pivots / Strip;
        for (int column = pivots - Strip; column >= 0; column -= Strip)
        {
            Four sums = default;
            end = SumStrip(ref sums, end, dense, TileBelow(column), height);
            SolveStripTransposed(--diagonal, sums, pivotEntries + column, dense + column);
        }
    }

    /// <summary>Where a strip has the tile that starts at this row.</summary>
    [MethodImpl(Inline)]
    public static TStored* TileAt(in Front front, TStored* factor, int column, nint row) =>
        factor + front.StripOrigin(column) + row * Strip;

    [MethodImpl(Inline)]
    public static void Clear(double* dense, nint rows)
    {
        for (nint row = 0; row < rows; row += Tile)
            T.Store(default, dense + row);
    }

    /// <summary>Solves for a strip's unknowns in place, and returns each spread over a vector.</summary>
    [MethodImpl(Inline)]
    public static Four SolveStrip(DiagonalBlock* d, double* b, double* updates)
    {
        // Past the last pivot these read a later front's entries, which meet only zeros in the factor.
        double y0 = (b[0] + updates[0]) * d->Reciprocal0;
        double y1 = (b[1] + updates[1] - d->L10 * y0) * d->Reciprocal1;
        double y2 = (b[2] + updates[2] - d->L20 * y0 - d->L21 * y1) * d->Reciprocal2;
        double y3 = (b[3] + updates[3] - d->L30 * y0 - d->L31 * y1 - d->L32 * y2) * d->Reciprocal3;
        StoreStrip(b, y0, y1, y2, y3);
        return Spread(y0, y1, y2, y3);
    }

    [MethodImpl(Inline)]
    public static Four Spread(double y0, double y1, double y2, double y3) =>
        new()
        {
            Column0 = T.Broadcast(y0),
            Column1 = T.Broadcast(y1),
            Column2 = T.Broadcast(y2),
            Column3 = T.Broadcast(y3),
        };

    /// <summary>Subtracts a strip times its unknowns from some rows. Returns where its tiles there end.</summary>
    [MethodImpl(Inline)]
    public static TStored* SubtractStrip(in Four y, TStored* tile, double* dense, nint firstRow, nint endRow)
    {
        for (nint row = firstRow; row < endRow; row += Tile)
        {
            Prefetch.Ahead(tile);
            SubtractTile(y, tile, dense + row);
            tile += TileLength;
        }
        return tile;
    }

    [MethodImpl(Inline)]
    public static void BeginBackward(in Front front, in FrontVectors vectors)
    {
        // The first tile of a strip may hold its own rows, and the last may hold padding. Both meet only zeros.
        T.Store(default, vectors.Dense + front.Height - Tile);
        Clear(vectors.Dense, front.PaddedPivots);
        vectors.Gather(front);
    }

    /// <summary>Subtracts some rows of a strip times their unknowns, last first. Returns where they start.</summary>
    [MethodImpl(Inline)]
    public static TStored* SumStrip(ref Four sums, TStored* end, double* dense, nint firstRow, nint endRow)
    {
        for (nint row = endRow - Tile; row >= firstRow; row -= Tile)
        {
            end -= TileLength;
            Prefetch.Behind(end);
            T known = T.Load(dense + row);
            T.SubtractProduct(ref sums.Column0, Load(end), known);
            T.SubtractProduct(ref sums.Column1, Load(end + Tile), known);
            T.SubtractProduct(ref sums.Column2, Load(end + 2 * Tile), known);
            T.SubtractProduct(ref sums.Column3, Load(end + 3 * Tile), known);
        }
        return end;
    }

    /// <summary>Solves for a strip's unknowns in place, and copies them to their dense rows.</summary>
    [MethodImpl(Inline)]
    public static void SolveStripTransposed(DiagonalBlock* d, in Four sums, double* b, double* dense)
    {
        double y3 = (b[3] + T.Sum(sums.Column3)) * d->Reciprocal3;
        double y2 = (b[2] + T.Sum(sums.Column2) - d->L32 * y3) * d->Reciprocal2;
        double y1 = (b[1] + T.Sum(sums.Column1) - d->L31 * y3 - d->L21 * y2) * d->Reciprocal1;
        double y0 = (b[0] + T.Sum(sums.Column0) - d->L30 * y3 - d->L20 * y2 - d->L10 * y1) * d->Reciprocal0;
        StoreStrip(b, y0, y1, y2, y3);
        StoreStrip(dense, y0, y1, y2, y3);
    }

    [MethodImpl(Inline)]
    private static void SubtractTile(in Four y, TStored* tile, double* rows)
    {
        T sum = T.Load(rows);
        T.SubtractProduct(ref sum, Load(tile), y.Column0);
        T.SubtractProduct(ref sum, Load(tile + Tile), y.Column1);
        T.SubtractProduct(ref sum, Load(tile + 2 * Tile), y.Column2);
        T.SubtractProduct(ref sum, Load(tile + 3 * Tile), y.Column3);
        T.Store(sum, rows);
    }

    [MethodImpl(Inline)]
    private static T Load(TStored* source) =>
        typeof(TStored) == typeof(float) ? T.Load((float*)source) : T.Load((double*)source);

    // As one vector, because a later load of it would have to wait for four single stores to reach the cache.
    [MethodImpl(Inline)]
    private static void StoreStrip(double* target, double y0, double y1, double y2, double y3)
    {
        if (Vector256.IsHardwareAccelerated)
        {
            Vector256.Create(y0, y1, y2, y3).Store(target);
            return;
        }
        Vector128.Create(y0, y1).Store(target);
        Vector128.Create(y2, y3).Store(target + 2);
    }

    /// <summary>A vector for each column of a strip.</summary>
    public struct Four
    {
        public T Column0;
        public T Column1;
        public T Column2;
        public T Column3;
    }
}
