using System.Runtime.CompilerServices;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Cholesky.Front;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>Forward and backward substitution through one front's columns of the factor.</summary>
internal static unsafe class SolveKernels<T, TStored>
    where T : struct, ILanes<T>
    where TStored : unmanaged
{
    [MethodImpl(Hot)]
    public static void Forward(in Front front, int* rows, TStored* factor, double* corner, double* x, double* local)
    {
        nint height = front.Height,
            pivots = front.Pivots;
        double* own = x + front.FirstColumn;
        for (nint row = 0; row < height; row += Tile)
            T.Store(default, local + row);

        for (int column = 0; column < pivots; column += Strip, corner += Corner)
        {
            // Past the last pivot these read a later front's entries, which meet only zeros in the factor.
            double* sums = local + column,
                at = own + column;
            double y0 = (at[0] - sums[0]) * corner[0];
            double y1 = (at[1] - sums[1] - corner[1] * y0) * corner[2];
            double y2 = (at[2] - sums[2] - corner[3] * y0 - corner[4] * y1) * corner[5];
            double y3 = (at[3] - sums[3] - corner[6] * y0 - corner[7] * y1 - corner[8] * y2) * corner[9];
            (at[0], at[1], at[2], at[3]) = (y0, y1, y2, y3);

            T s0 = T.Broadcast(y0),
                s1 = T.Broadcast(y1),
                s2 = T.Broadcast(y2),
                s3 = T.Broadcast(y3);
            for (nint row = TileBelow(column); row < height; row += Tile, factor += Strip * Tile)
            {
                T sum = T.MultiplyAdd(Load(factor + Tile), s1, T.MultiplyAdd(Load(factor), s0, T.Load(local + row)));
                T.Store(
                    T.MultiplyAdd(Load(factor + 3 * Tile), s3, T.MultiplyAdd(Load(factor + 2 * Tile), s2, sum)),
                    local + row
                );
            }
        }

        double* below = local + front.PaddedPivots;
        for (nint i = 0, count = front.RowsBelow; i < count; i++)
            x[rows[i]] -= below[i];
    }

    /// <summary>Takes the ends of the front's columns and corners, since it walks through them backwards.</summary>
    [MethodImpl(Hot)]
    public static void Backward(
        in Front front,
        int* rows,
        TStored* factorEnd,
        double* cornerEnd,
        double* x,
        double* local
    )
    {
        nint height = front.Height;
        double* own = x + front.FirstColumn,
            below = local + front.PaddedPivots;
        T.Store(default, local + height - Tile);
        for (nint row = 0; row < front.PaddedPivots; row += Tile)
            T.Store(default, local + row);
        for (nint i = 0, count = front.RowsBelow; i < count; i++)
            below[i] = x[rows[i]];

        for (int column = front.PaddedPivots - Strip; column >= 0; column -= Strip)
        {
            T s0 = default,
                s1 = default,
                s2 = default,
                s3 = default;
            for (nint row = height - Tile, top = TileBelow(column); row >= top; row -= Tile)
            {
                factorEnd -= Strip * Tile;
                T known = T.Load(local + row);
                s0 = T.MultiplyAdd(Load(factorEnd), known, s0);
                s1 = T.MultiplyAdd(Load(factorEnd + Tile), known, s1);
                s2 = T.MultiplyAdd(Load(factorEnd + 2 * Tile), known, s2);
                s3 = T.MultiplyAdd(Load(factorEnd + 3 * Tile), known, s3);
            }

            double* corner = cornerEnd -= Corner,
                at = own + column,
                copy = local + column;
            double y3 = (at[3] - T.Sum(s3)) * corner[9];
            double y2 = (at[2] - T.Sum(s2) - corner[8] * y3) * corner[5];
            double y1 = (at[1] - T.Sum(s1) - corner[7] * y3 - corner[4] * y2) * corner[2];
            double y0 = (at[0] - T.Sum(s0) - corner[6] * y3 - corner[3] * y2 - corner[1] * y1) * corner[0];
            (at[0], at[1], at[2], at[3]) = (y0, y1, y2, y3);
            (copy[0], copy[1], copy[2], copy[3]) = (y0, y1, y2, y3);
        }
    }

    [MethodImpl(Inline)]
    private static T Load(TStored* source) =>
        typeof(TStored) == typeof(float) ? T.Load((float*)source) : T.Load((double*)source);
}
