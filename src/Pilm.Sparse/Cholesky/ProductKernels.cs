using System.Runtime.CompilerServices;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Cholesky.Front;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// The matrix product in which the factorisation and the inversion spend their time:
/// front[i, j] −= Σ front[i, k] · right[j, k], over some terms k. Rows and columns come in whole strips. The terms are
/// subtracted one by one in rising order, so the result depends neither on the blocking nor on the vector width.
/// </summary>
/// <typeparam name="T">Four or eight lanes.</typeparam>
internal static unsafe class ProductKernels<T>
    where T : struct, ILanes<T>
{
    /// <summary>The vectors of rows that one register block holds, as a constant to compile for.</summary>
    private interface IHeight
    {
        static abstract int Vectors { get; }
    }

    /// <summary>On a rectangle.</summary>
    [MethodImpl(Inline)]
    public static void Subtract(
        in TiledMatrix front,
        in TiledMatrix right,
        Interval rows,
        Interval columns,
        Interval terms
    )
    {
        int row = rows.First;
        int end = rows.End;
        if (T.Count > Strip && row < end && row % Tile != 0)
        {
            SubtractHalfVector(front, right, row, columns, terms);
            row += Strip;
        }

        // Four vectors go as two and two, because one alone waits for its own sums.
        for (; end - row >= 3 * T.Count && end - row != 4 * T.Count; row += 3 * T.Count)
            SubtractBlocks<Three>(front, right, row, columns, terms);
        for (; end - row >= 2 * T.Count; row += 2 * T.Count)
            SubtractBlocks<Two>(front, right, row, columns, terms);
        if (end - row >= T.Count)
        {
            SubtractBlocks<One>(front, right, row, columns, terms);
            row += T.Count;
        }

        if (T.Count > Strip && row < end)
            SubtractHalfVector(front, right, row, columns, terms);
    }

    /// <summary>On some columns, in those of some rows that lie on or below the diagonal.</summary>
    [MethodImpl(Hot)]
    public static void SubtractLower(
        in TiledMatrix front,
        in TiledMatrix right,
        Interval rows,
        Interval columns,
        Interval terms
    )
    {
        int row = Math.Max(rows.First, columns.First & -T.Count);
        int endRow = rows.End;
        int vectors = (endRow - row) / T.Count;

        // What does not fill a block goes first, where the rows are shortest.
        int height = vectors % 3 == 0 ? 3 : vectors % 3;
        while (vectors > 0)
        {
            SubtractStairs(front, right, row, height, columns, terms);
            row += height * T.Count;
            vectors -= height;
            height = 3;
        }

        if (T.Count > Strip && row < endRow)
            SubtractHalfVector(front, right, row, columns, terms);
    }

    // Each vector of rows drops out once it has reached the diagonal.
    [MethodImpl(Inline)]
    private static void SubtractStairs(
        in TiledMatrix front,
        in TiledMatrix right,
        int row,
        int vectors,
        Interval columns,
        Interval terms
    )
    {
        int column = columns.First;
        for (; vectors > 0 && column < columns.End; vectors--)
        {
            var step = new Interval(column, Math.Min(columns.End, row + T.Count));
            if (vectors == 3)
                SubtractBlocks<Three>(front, right, row, step, terms);
            else if (vectors == 2)
                SubtractBlocks<Two>(front, right, row, step, terms);
            else
                SubtractBlocks<One>(front, right, row, step, terms);
            column = step.End;
            row += T.Count;
        }
    }

    [MethodImpl(Inline)]
    private static void SubtractHalfVector(
        in TiledMatrix front,
        in TiledMatrix right,
        int row,
        Interval columns,
        Interval terms
    ) => ProductKernels<Lanes256>.SubtractBlocks<ProductKernels<Lanes256>.One>(front, right, row, columns, terms);

    // Up to three vectors of rows (a, b and c), strip by strip. Twelve sums, three operands and one broadcast fill the
    // sixteen registers of AVX2. They are separate locals, in one method, so that they stay there.
    [MethodImpl(Hot)]
    private static void SubtractBlocks<THeight>(
        in TiledMatrix front,
        in TiledMatrix right,
        nint row,
        Interval columns,
        Interval terms
    )
        where THeight : struct, IHeight
    {
        // The terms are counted up to zero from below, which spares the loop a comparison.
        nint firstTerm = (terms.First - terms.End) * Tile;
        nint endTerm = terms.End;
        double* rowsA = front.At(row, endTerm);
        double* rowsB = THeight.Vectors > 1 ? front.At(row + T.Count, endTerm) : null;
        double* rowsC = THeight.Vectors > 2 ? front.At(row + 2 * T.Count, endTerm) : null;
        nint endColumn = columns.End;
        for (nint column = columns.First; column < endColumn; column += Strip)
        {
            nint target = (column - endTerm) * Tile;
            T a0 = T.Load(rowsA + target);
            T a1 = T.Load(rowsA + target + Tile);
            T a2 = T.Load(rowsA + target + 2 * Tile);
            T a3 = T.Load(rowsA + target + 3 * Tile);
            T b0 = THeight.Vectors > 1 ? T.Load(rowsB + target) : default;
            T b1 = THeight.Vectors > 1 ? T.Load(rowsB + target + Tile) : default;
            T b2 = THeight.Vectors > 1 ? T.Load(rowsB + target + 2 * Tile) : default;
            T b3 = THeight.Vectors > 1 ? T.Load(rowsB + target + 3 * Tile) : default;
            T c0 = THeight.Vectors > 2 ? T.Load(rowsC + target) : default;
            T c1 = THeight.Vectors > 2 ? T.Load(rowsC + target + Tile) : default;
            T c2 = THeight.Vectors > 2 ? T.Load(rowsC + target + 2 * Tile) : default;
            T c3 = THeight.Vectors > 2 ? T.Load(rowsC + target + 3 * Tile) : default;

            double* scales = right.At(column, endTerm);
            for (nint k = firstTerm; k < 0; k += Tile)
            {
                T a = T.Load(rowsA + k);
                T b = THeight.Vectors > 1 ? T.Load(rowsB + k) : default;
                T c = THeight.Vectors > 2 ? T.Load(rowsC + k) : default;
                SubtractTerm<THeight>(a, b, c, T.Broadcast(scales[k]), ref a0, ref b0, ref c0);
                SubtractTerm<THeight>(a, b, c, T.Broadcast(scales[k + 1]), ref a1, ref b1, ref c1);
                SubtractTerm<THeight>(a, b, c, T.Broadcast(scales[k + 2]), ref a2, ref b2, ref c2);
                SubtractTerm<THeight>(a, b, c, T.Broadcast(scales[k + 3]), ref a3, ref b3, ref c3);
            }

            StoreStrip(rowsA + target, a0, a1, a2, a3);
            if (THeight.Vectors > 1)
                StoreStrip(rowsB + target, b0, b1, b2, b3);
            if (THeight.Vectors > 2)
                StoreStrip(rowsC + target, c0, c1, c2, c3);
        }
    }

    [MethodImpl(Inline)]
    private static void SubtractTerm<THeight>(T a, T b, T c, T scale, ref T sumA, ref T sumB, ref T sumC)
        where THeight : struct, IHeight
    {
        T.SubtractProduct(ref sumA, a, scale);
        if (THeight.Vectors > 1)
            T.SubtractProduct(ref sumB, b, scale);
        if (THeight.Vectors > 2)
            T.SubtractProduct(ref sumC, c, scale);
    }

    [MethodImpl(Inline)]
    private static void StoreStrip(double* target, T column0, T column1, T column2, T column3)
    {
        T.Store(column0, target);
        T.Store(column1, target + Tile);
        T.Store(column2, target + 2 * Tile);
        T.Store(column3, target + 3 * Tile);
    }

    private struct One : IHeight
    {
        public static int Vectors => 1;
    }

    private struct Two : IHeight
    {
        public static int Vectors => 2;
    }

    private struct Three : IHeight
    {
        public static int Vectors => 3;
    }
}
