using System.Runtime.CompilerServices;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Cholesky.Front;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// The partial dense factorisation of one front. Finished columns are packed tile by tile into a panel, which
/// updates the rest of the front, and are written to the factor as <typeparamref name="TStored"/>.
/// </summary>
internal static unsafe class FrontKernels<T, TStored>
    where T : struct, ILanes<T>
    where TStored : unmanaged
{
    /// <summary>A wider panel falls out of the cache.</summary>
    public const int MaxPanelWidth = 64;

    private static ReadOnlySpan<double> LowerHalfMask => [0, 0, 0, 0, 1, 1, 1, 1];

    /// <summary>Zeroes every tile that reaches the diagonal or lies below it.</summary>
    [MethodImpl(Hot)]
    public static void Clear(in Front front, double* values)
    {
        nint height = front.Height;
        nint size = front.Size;
        T zero = default;
        for (nint column = 0; column < size; column += Strip)
        {
            double* end = values + height;
            for (double* tile = values + (column & -Tile); tile < end; tile += Tile)
            {
                T.Store(zero, tile);
                T.Store(zero, tile + height);
                T.Store(zero, tile + 2 * height);
                T.Store(zero, tile + 3 * height);
            }
            values += Strip * height;
        }
    }

    /// <summary>Leaves the update matrix in the front. Returns whether every pivot was positive.</summary>
    [MethodImpl(Hot)]
    public static bool Eliminate(
        in Front front,
        double* values,
        double* panel,
        TStored* factor,
        DiagonalBlock* diagonal
    )
    {
        int height = front.Height;
        int pivots = front.PaddedPivots;
        int size = front.Size;
        for (int first = 0; first < pivots; first += MaxPanelWidth)
        {
            int width = Math.Min(MaxPanelWidth, pivots - first);

            // Left-looking within the panel.
            for (int column = first; column < first + width; column += Strip)
            {
                int finished = column - first;
                if (finished > 0)
                    UpdateStrip(values, height, column, panel, width, finished);
                if (!DiagonalBlock.Factorise(values + column * (height + 1L), height, diagonal))
                    return false;
                SolveStrip(values, height, column, diagonal, panel + finished * Tile, width, factor);
                factor += (height - TileBelow(column)) * Strip;
                diagonal++;
            }

            // Right-looking beyond it.
            for (int column = first + width; column < size; column += Strip)
                UpdateStrip(values, height, column, panel, width, width);
        }
        return true;
    }

    // The triangular solve L₂₁ = A₂₁ L₁₁⁻ᵀ for the rows below a strip's diagonal block.
    [MethodImpl(Hot)]
    private static void SolveStrip(
        double* values,
        nint height,
        int column,
        DiagonalBlock* diagonal,
        double* panel,
        nint panelWidth,
        TStored* factor
    )
    {
        T reciprocal0 = T.Broadcast(diagonal->Reciprocal0);
        T reciprocal1 = T.Broadcast(diagonal->Reciprocal1);
        T reciprocal2 = T.Broadcast(diagonal->Reciprocal2);
        T reciprocal3 = T.Broadcast(diagonal->Reciprocal3);
        T minusL10 = T.Broadcast(-diagonal->L10);
        T minusL20 = T.Broadcast(-diagonal->L20);
        T minusL21 = T.Broadcast(-diagonal->L21);
        T minusL30 = T.Broadcast(-diagonal->L30);
        T minusL31 = T.Broadcast(-diagonal->L31);
        T minusL32 = T.Broadcast(-diagonal->L32);
        double* source = values + column * height;
        nint firstRow = TileBelow(column);

        // The diagonal block may be the upper half of the first tile; its rows are stored as zeros there.
        T mask = T.Broadcast(1);
        if (firstRow == column)
        {
            fixed (double* lowerHalf = LowerHalfMask)
                mask = T.Load(lowerHalf);
        }

        for (nint row = firstRow; row < height; row += Tile)
        {
            T x0 = T.Load(source + row) * mask * reciprocal0;

            T x1 = T.Load(source + height + row) * mask;
            x1 = T.MultiplyAdd(x0, minusL10, x1) * reciprocal1;

            T x2 = T.Load(source + 2 * height + row) * mask;
            x2 = T.MultiplyAdd(x0, minusL20, x2);
            x2 = T.MultiplyAdd(x1, minusL21, x2) * reciprocal2;

            T x3 = T.Load(source + 3 * height + row) * mask;
            x3 = T.MultiplyAdd(x0, minusL30, x3);
            x3 = T.MultiplyAdd(x1, minusL31, x3);
            x3 = T.MultiplyAdd(x2, minusL32, x3) * reciprocal3;

            double* packed = panel + row * panelWidth;
            StoreInBoth(x0, packed, factor);
            StoreInBoth(x1, packed + Tile, factor + Tile);
            StoreInBoth(x2, packed + 2 * Tile, factor + 2 * Tile);
            StoreInBoth(x3, packed + 3 * Tile, factor + 3 * Tile);
            factor += Strip * Tile;
            mask = T.Broadcast(1);
        }
    }

    [MethodImpl(Inline)]
    private static void StoreInBoth(T value, double* panel, TStored* factor)
    {
        T.Store(value, panel);
        if (typeof(TStored) == typeof(float))
            T.Store(value, (float*)factor);
        else
            T.Store(value, (double*)factor);
    }

    // Subtracts the first `rank` columns of the panel, times their transpose, from one strip of the front.
    // The sums are separate locals, in one method, so that they stay in registers.
    [MethodImpl(Hot)]
    private static void UpdateStrip(double* values, nint height, int column, double* panel, nint panelWidth, nint rank)
    {
        nint row = TileOf(column);
        nint tileStride = panelWidth * Tile;
        double* stripRows = panel + row * panelWidth + (column - row);
        double* target = values + column * height;

        // Three tiles (a, b and c) at once need sixteen registers of eight lanes, which only AVX-512 has.
        for (; typeof(T) == typeof(Lanes512) && row + 3 * Tile <= height; row += 3 * Tile)
        {
            T a0 = default;
            T a1 = default;
            T a2 = default;
            T a3 = default;
            T b0 = default;
            T b1 = default;
            T b2 = default;
            T b3 = default;
            T c0 = default;
            T c1 = default;
            T c2 = default;
            T c3 = default;
            double* left = panel + row * panelWidth;
            double* end = stripRows + rank * Tile;
            for (double* right = stripRows; right < end; right += Tile)
            {
                T a = T.Load(left);
                T b = T.Load(left + tileStride);
                T c = T.Load(left + 2 * tileStride);

                T scale0 = T.Broadcast(right[0]);
                a0 = T.MultiplyAdd(a, scale0, a0);
                b0 = T.MultiplyAdd(b, scale0, b0);
                c0 = T.MultiplyAdd(c, scale0, c0);

                T scale1 = T.Broadcast(right[1]);
                a1 = T.MultiplyAdd(a, scale1, a1);
                b1 = T.MultiplyAdd(b, scale1, b1);
                c1 = T.MultiplyAdd(c, scale1, c1);

                T scale2 = T.Broadcast(right[2]);
                a2 = T.MultiplyAdd(a, scale2, a2);
                b2 = T.MultiplyAdd(b, scale2, b2);
                c2 = T.MultiplyAdd(c, scale2, c2);

                T scale3 = T.Broadcast(right[3]);
                a3 = T.MultiplyAdd(a, scale3, a3);
                b3 = T.MultiplyAdd(b, scale3, b3);
                c3 = T.MultiplyAdd(c, scale3, c3);
                left += Tile;
            }
            Subtract(target + row, height, a0, a1, a2, a3);
            Subtract(target + row + Tile, height, b0, b1, b2, b3);
            Subtract(target + row + 2 * Tile, height, c0, c1, c2, c3);
        }

        for (; row < height; row += Tile)
        {
            T a0 = default;
            T a1 = default;
            T a2 = default;
            T a3 = default;
            double* left = panel + row * panelWidth;
            double* end = stripRows + rank * Tile;
            for (double* right = stripRows; right < end; right += Tile)
            {
                T a = T.Load(left);
                a0 = T.MultiplyAdd(a, T.Broadcast(right[0]), a0);
                a1 = T.MultiplyAdd(a, T.Broadcast(right[1]), a1);
                a2 = T.MultiplyAdd(a, T.Broadcast(right[2]), a2);
                a3 = T.MultiplyAdd(a, T.Broadcast(right[3]), a3);
                left += Tile;
            }
            Subtract(target + row, height, a0, a1, a2, a3);
        }
    }

    [MethodImpl(Inline)]
    private static void Subtract(double* tile, nint height, T column0, T column1, T column2, T column3)
    {
        T.Store(T.Load(tile) - column0, tile);
        T.Store(T.Load(tile + height) - column1, tile + height);
        T.Store(T.Load(tile + 2 * height) - column2, tile + 2 * height);
        T.Store(T.Load(tile + 3 * height) - column3, tile + 3 * height);
    }
}
