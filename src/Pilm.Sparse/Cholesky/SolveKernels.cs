using System.Runtime.CompilerServices;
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
            double* sums = dense + column;
            double* b = pivotEntries + column;
            DiagonalBlock* d = diagonal;
            double y0 = (b[0] - sums[0]) * d->Reciprocal0;
            double y1 = (b[1] - sums[1] - d->L10 * y0) * d->Reciprocal1;
            double y2 = (b[2] - sums[2] - d->L20 * y0 - d->L21 * y1) * d->Reciprocal2;
            double y3 = (b[3] - sums[3] - d->L30 * y0 - d->L31 * y1 - d->L32 * y2) * d->Reciprocal3;
            StoreStrip(b, y0, y1, y2, y3);

            T scale0 = T.Broadcast(y0);
            T scale1 = T.Broadcast(y1);
            T scale2 = T.Broadcast(y2);
            T scale3 = T.Broadcast(y3);
            for (nint row = TileBelow(column); row < height; row += Tile)
            {
                T sum = T.MultiplyAdd(Load(factor), scale0, T.Load(dense + row));
                sum = T.MultiplyAdd(Load(factor + Tile), scale1, sum);
                sum = T.MultiplyAdd(Load(factor + 2 * Tile), scale2, sum);
                sum = T.MultiplyAdd(Load(factor + 3 * Tile), scale3, sum);
                T.Store(sum, dense + row);
                factor += Strip * Tile;
            }
            diagonal++;
        }

        double* update = dense + front.PaddedPivots;
        nint updateRows = front.UpdateRows;
        for (nint i = 0; i < updateRows; i++)
            x[rows[i]] -= update[i];
    }

    /// <summary>Takes the ends of the front's columns and diagonal blocks, and walks back from there.</summary>
    [MethodImpl(Hot)]
    public static void Backward(
        in Front front,
        int* rows,
        TStored* factorEnd,
        DiagonalBlock* diagonalEnd,
        double* x,
        double* dense
    )
    {
        nint height = front.Height;
        double* pivotEntries = x + front.FirstColumn;
        double* gathered = dense + front.PaddedPivots;
        T.Store(default, dense + height - Tile);
        for (nint row = 0; row < front.PaddedPivots; row += Tile)
            T.Store(default, dense + row);
        nint updateRows = front.UpdateRows;
        for (nint i = 0; i < updateRows; i++)
            gathered[i] = x[rows[i]];

        for (int column = front.PaddedPivots - Strip; column >= 0; column -= Strip)
        {
            T sum0 = default;
            T sum1 = default;
            T sum2 = default;
            T sum3 = default;
            nint top = TileBelow(column);
            for (nint row = height - Tile; row >= top; row -= Tile)
            {
                factorEnd -= Strip * Tile;
                T known = T.Load(dense + row);
                sum0 = T.MultiplyAdd(Load(factorEnd), known, sum0);
                sum1 = T.MultiplyAdd(Load(factorEnd + Tile), known, sum1);
                sum2 = T.MultiplyAdd(Load(factorEnd + 2 * Tile), known, sum2);
                sum3 = T.MultiplyAdd(Load(factorEnd + 3 * Tile), known, sum3);
            }

            diagonalEnd--;
            DiagonalBlock* d = diagonalEnd;
            double* b = pivotEntries + column;
            double y3 = (b[3] - T.Sum(sum3)) * d->Reciprocal3;
            double y2 = (b[2] - T.Sum(sum2) - d->L32 * y3) * d->Reciprocal2;
            double y1 = (b[1] - T.Sum(sum1) - d->L31 * y3 - d->L21 * y2) * d->Reciprocal1;
            double y0 = (b[0] - T.Sum(sum0) - d->L30 * y3 - d->L20 * y2 - d->L10 * y1) * d->Reciprocal0;
            StoreStrip(b, y0, y1, y2, y3);
            StoreStrip(dense + column, y0, y1, y2, y3);
        }
    }

    [MethodImpl(Inline)]
    private static T Load(TStored* source) =>
        typeof(TStored) == typeof(float) ? T.Load((float*)source) : T.Load((double*)source);

    [MethodImpl(Inline)]
    private static void StoreStrip(double* target, double y0, double y1, double y2, double y3)
    {
        target[0] = y0;
        target[1] = y1;
        target[2] = y2;
        target[3] = y3;
    }
}
