using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Cholesky.Front;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// Forward and backward substitution through one front's columns of the factor. Both work on x in place, with
/// a dense vector as tall as the front for scratch.
/// </summary>
internal static unsafe class SolveKernels<T, TStored>
    where T : struct, ILanes<T>
    where TStored : unmanaged
{
    [MethodImpl(Hot)]
    public static void Forward(
        in Front front,
        int* rows,
        bool allPairs,
        TStored* factor,
        DiagonalBlock* diagonal,
        double* x,
        double* dense
    )
    {
        nint height = front.Height;
        nint pivots = front.Pivots;
        double* pivotEntries = x + front.FirstColumn;
        for (nint row = 0; row < height; row += Tile)
            T.Store(default, dense + row);

        for (int column = 0; column < pivots; column += Strip)
        {
            // Past the last pivot these read a later front's entries, which meet only zeros in the factor.
            double* updates = dense + column;
            double* b = pivotEntries + column;
            DiagonalBlock* d = diagonal;
            double y0 = (b[0] + updates[0]) * d->Reciprocal0;
            double y1 = (b[1] + updates[1] - d->L10 * y0) * d->Reciprocal1;
            double y2 = (b[2] + updates[2] - d->L20 * y0 - d->L21 * y1) * d->Reciprocal2;
            double y3 = (b[3] + updates[3] - d->L30 * y0 - d->L31 * y1 - d->L32 * y2) * d->Reciprocal3;
            StoreStrip(b, y0, y1, y2, y3);

            T scale0 = T.Broadcast(y0);
            T scale1 = T.Broadcast(y1);
            T scale2 = T.Broadcast(y2);
            T scale3 = T.Broadcast(y3);
            for (nint row = TileBelow(column); row < height; row += Tile)
            {
                Prefetch.Ahead(factor);
                T sum = T.Load(dense + row);
                T.SubtractProduct(ref sum, Load(factor), scale0);
                T.SubtractProduct(ref sum, Load(factor + Tile), scale1);
                T.SubtractProduct(ref sum, Load(factor + 2 * Tile), scale2);
                T.SubtractProduct(ref sum, Load(factor + 3 * Tile), scale3);
                T.Store(sum, dense + row);
                factor += Strip * Tile;
            }
            diagonal++;
        }

        ScatterAdd(dense + front.PaddedPivots, rows, front.UpdateRows, allPairs, x);
    }

    /// <summary>Takes the ends of the front's columns and diagonal blocks, and walks back from there.</summary>
    [MethodImpl(Hot)]
    public static void Backward(
        in Front front,
        int* rows,
        bool allPairs,
        TStored* factorEnd,
        DiagonalBlock* diagonalEnd,
        double* x,
        double* dense
    )
    {
        nint height = front.Height;
        double* pivotEntries = x + front.FirstColumn;
        int pivots = front.PaddedPivots;

        // The first tile of a strip may hold its own rows, and the last may hold padding. Both meet only zeros.
        T.Store(default, dense + height - Tile);
        for (nint row = 0; row < pivots; row += Tile)
            T.Store(default, dense + row);
        Gather(x, rows, front.UpdateRows, allPairs, dense + pivots);

        for (int column = pivots - Strip; column >= 0; column -= Strip)
        {
            T sum0 = default;
            T sum1 = default;
            T sum2 = default;
            T sum3 = default;
            nint top = TileBelow(column);
            for (nint row = height - Tile; row >= top; row -= Tile)
            {
                factorEnd -= Strip * Tile;
                Prefetch.Behind(factorEnd);
                T known = T.Load(dense + row);
                T.SubtractProduct(ref sum0, Load(factorEnd), known);
                T.SubtractProduct(ref sum1, Load(factorEnd + Tile), known);
                T.SubtractProduct(ref sum2, Load(factorEnd + 2 * Tile), known);
                T.SubtractProduct(ref sum3, Load(factorEnd + 3 * Tile), known);
            }

            diagonalEnd--;
            DiagonalBlock* d = diagonalEnd;
            double* b = pivotEntries + column;
            double y3 = (b[3] + T.Sum(sum3)) * d->Reciprocal3;
            double y2 = (b[2] + T.Sum(sum2) - d->L32 * y3) * d->Reciprocal2;
            double y1 = (b[1] + T.Sum(sum1) - d->L31 * y3 - d->L21 * y2) * d->Reciprocal1;
            double y0 = (b[0] + T.Sum(sum0) - d->L30 * y3 - d->L20 * y2 - d->L10 * y1) * d->Reciprocal0;
            StoreStrip(b, y0, y1, y2, y3);
            StoreStrip(dense + column, y0, y1, y2, y3);
        }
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

    [MethodImpl(Inline)]
    private static void ScatterAdd(double* source, int* rows, nint count, bool allPairs, double* x)
    {
        if (allPairs)
        {
            for (nint i = 0; i < count; i += 2)
                (Vector128.Load(x + rows[i]) + Vector128.Load(source + i)).Store(x + rows[i]);
            return;
        }
        for (nint i = 0; i < count; i++)
            x[rows[i]] += source[i];
    }

    // From the last row, which is the first to be needed.
    [MethodImpl(Inline)]
    private static void Gather(double* x, int* rows, nint count, bool allPairs, double* target)
    {
        if (allPairs)
        {
            for (nint i = count - 2; i >= 0; i -= 2)
                Vector128.Load(x + rows[i]).Store(target + i);
            return;
        }
        for (nint i = count - 1; i >= 0; i--)
            target[i] = x[rows[i]];
    }
}
