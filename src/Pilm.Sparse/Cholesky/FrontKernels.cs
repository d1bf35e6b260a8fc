using System.Runtime.CompilerServices;
using Pilm.Sparse.Vectors;
using static Pilm.Sparse.Cholesky.Front;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// The dense elimination of one front. Finished columns are packed tile by tile into a panel, which
/// updates the rest of the front, and are written to the factor as <typeparamref name="TStored"/>.
/// </summary>
internal static unsafe class FrontKernels<T, TStored>
    where T : struct, ILanes<T>
    where TStored : unmanaged
{
    /// <summary>The most columns in a panel; deeper ones fall out of the cache.</summary>
    public const int PanelDepth = 64;

    /// <summary>Zeroes every tile that reaches the diagonal or lies below it.</summary>
    [MethodImpl(Hot)]
    public static void Clear(in Front front, double* values)
    {
        nint height = front.Height;
        T zero = default;
        for (nint column = 0, size = front.Size; column < size; column += Strip, values += Strip * height)
        {
            for (double* at = values + (column & -Tile), end = values + height; at < end; at += Tile)
            {
                T.Store(zero, at);
                T.Store(zero, at + height);
                T.Store(zero, at + 2 * height);
                T.Store(zero, at + 3 * height);
            }
        }
    }

    /// <summary>Returns whether every pivot was positive.</summary>
    [MethodImpl(Hot)]
    public static bool Eliminate(in Front front, double* values, double* panel, TStored* factor, double* corners)
    {
        int height = front.Height,
            pivots = front.PaddedPivots,
            size = front.Size;
        for (int first = 0; first < pivots; first += PanelDepth)
        {
            int depth = Math.Min(PanelDepth, pivots - first),
                column = first;
            for (; column < first + depth; column += Strip, corners += Corner)
            {
                if (column > first)
                    Update(values, height, column, panel, depth, column - first);
                if (!FactorCorner(values + column * (height + 1L), height, corners))
                    return false;
                FinishStrip(values, height, column, corners, panel + (column - first) * Tile, depth, factor);
                factor += (height - TileBelow(column)) * Strip;
            }
            for (; column < size; column += Strip)
                Update(values, height, column, panel, depth, depth);
        }
        return true;
    }

    // The corner holds the 4 by 4 factor by rows, with the reciprocals of its diagonal.
    [MethodImpl(Inline)]
    private static bool FactorCorner(double* a, nint height, double* corner)
    {
        double* b = a + height,
            c = b + height,
            d = c + height;

        // Eliminating without roots first leaves only divisions on the critical path.
        double p0 = a[0],
            q0 = 1 / p0;
        double m1 = a[1] * q0,
            m2 = a[2] * q0,
            m3 = a[3] * q0;
        double p1 = b[1] - m1 * a[1],
            b2 = b[2] - m2 * a[1],
            b3 = b[3] - m3 * a[1],
            q1 = 1 / p1;
        double p2 = c[2] - m2 * a[2] - b2 * b2 * q1,
            c3 = c[3] - m3 * a[2] - b3 * b2 * q1,
            q2 = 1 / p2;
        double p3 = d[3] - m3 * a[3] - b3 * b3 * q1 - c3 * c3 * q2;
        if (!(p0 > 0 && p1 > 0 && p2 > 0 && p3 > 0))
            return false;

        double r0 = Math.Sqrt(q0),
            r1 = Math.Sqrt(q1),
            r2 = Math.Sqrt(q2);
        corner[0] = r0;
        (corner[1], corner[2]) = (a[1] * r0, r1);
        (corner[3], corner[4], corner[5]) = (a[2] * r0, b2 * r1, r2);
        (corner[6], corner[7], corner[8], corner[9]) = (a[3] * r0, b3 * r1, c3 * r2, Math.Sqrt(1 / p3));
        return true;
    }

    [MethodImpl(Hot)]
    private static void FinishStrip(
        double* values,
        nint height,
        int column,
        double* corner,
        double* panel,
        nint depth,
        TStored* factor
    )
    {
        T r0 = T.Broadcast(corner[0]),
            r1 = T.Broadcast(corner[2]),
            r2 = T.Broadcast(corner[5]),
            r3 = T.Broadcast(corner[9]);
        T l10 = T.Broadcast(-corner[1]),
            l20 = T.Broadcast(-corner[3]),
            l21 = T.Broadcast(-corner[4]);
        T l30 = T.Broadcast(-corner[6]),
            l31 = T.Broadcast(-corner[7]),
            l32 = T.Broadcast(-corner[8]);
        double* source = values + column * height;
        nint row = TileBelow(column);

        // The corner may share the first tile; its rows are stored as zeros there.
        T keep = T.Broadcast(1);
        if (row == column)
            fixed (double* lowerHalf = LowerHalf)
                keep = T.Load(lowerHalf);

        for (; row < height; row += Tile, factor += Strip * Tile, keep = T.Broadcast(1))
        {
            T x0 = T.Load(source + row) * keep * r0;
            T x1 = T.MultiplyAdd(x0, l10, T.Load(source + height + row) * keep) * r1;
            T x2 = T.MultiplyAdd(x1, l21, T.MultiplyAdd(x0, l20, T.Load(source + 2 * height + row) * keep)) * r2;
            T x3 =
                T.MultiplyAdd(
                    x2,
                    l32,
                    T.MultiplyAdd(x1, l31, T.MultiplyAdd(x0, l30, T.Load(source + 3 * height + row) * keep))
                ) * r3;
            double* packed = panel + row * depth;
            Keep(x0, packed, factor);
            Keep(x1, packed + Tile, factor + Tile);
            Keep(x2, packed + 2 * Tile, factor + 2 * Tile);
            Keep(x3, packed + 3 * Tile, factor + 3 * Tile);
        }
    }

    private static ReadOnlySpan<double> LowerHalf => [0, 0, 0, 0, 1, 1, 1, 1];

    [MethodImpl(Inline)]
    private static void Keep(T value, double* packed, TStored* factor)
    {
        T.Store(value, packed);
        if (typeof(TStored) == typeof(float))
            T.Store(value, (float*)factor);
        else
            T.Store(value, (double*)factor);
    }

    // Subtracts the first `used` columns of the panel, times their transpose, from one strip of the front.
    [MethodImpl(Hot)]
    private static void Update(double* values, nint height, int column, double* panel, nint depth, nint used)
    {
        nint row = column & -Tile,
            stride = depth * Tile;
        double* own = panel + row * depth + (column - row),
            target = values + column * height;

        // Three tiles at once need sixteen registers of eight lanes.
        for (; typeof(T) == typeof(Lanes512) && row + 3 * Tile <= height; row += 3 * Tile)
        {
            T a0 = default,
                a1 = default,
                a2 = default,
                a3 = default,
                b0 = default,
                b1 = default;
            T b2 = default,
                b3 = default,
                c0 = default,
                c1 = default,
                c2 = default,
                c3 = default;
            for (
                double* left = panel + row * depth, right = own, end = own + used * Tile;
                right < end;
                left += Tile, right += Tile
            )
            {
                T a = T.Load(left),
                    b = T.Load(left + stride),
                    c = T.Load(left + 2 * stride),
                    scale = T.Broadcast(right[0]);
                (a0, b0, c0) = (T.MultiplyAdd(a, scale, a0), T.MultiplyAdd(b, scale, b0), T.MultiplyAdd(c, scale, c0));
                scale = T.Broadcast(right[1]);
                (a1, b1, c1) = (T.MultiplyAdd(a, scale, a1), T.MultiplyAdd(b, scale, b1), T.MultiplyAdd(c, scale, c1));
                scale = T.Broadcast(right[2]);
                (a2, b2, c2) = (T.MultiplyAdd(a, scale, a2), T.MultiplyAdd(b, scale, b2), T.MultiplyAdd(c, scale, c2));
                scale = T.Broadcast(right[3]);
                (a3, b3, c3) = (T.MultiplyAdd(a, scale, a3), T.MultiplyAdd(b, scale, b3), T.MultiplyAdd(c, scale, c3));
            }
            Subtract(target + row, height, a0, a1, a2, a3);
            Subtract(target + row + Tile, height, b0, b1, b2, b3);
            Subtract(target + row + 2 * Tile, height, c0, c1, c2, c3);
        }

        for (; row < height; row += Tile)
        {
            T a0 = default,
                a1 = default,
                a2 = default,
                a3 = default;
            for (
                double* left = panel + row * depth, right = own, end = own + used * Tile;
                right < end;
                left += Tile, right += Tile
            )
            {
                T a = T.Load(left);
                a0 = T.MultiplyAdd(a, T.Broadcast(right[0]), a0);
                a1 = T.MultiplyAdd(a, T.Broadcast(right[1]), a1);
                a2 = T.MultiplyAdd(a, T.Broadcast(right[2]), a2);
                a3 = T.MultiplyAdd(a, T.Broadcast(right[3]), a3);
            }
            Subtract(target + row, height, a0, a1, a2, a3);
        }
    }

    [MethodImpl(Inline)]
    private static void Subtract(double* at, nint height, T first, T second, T third, T fourth)
    {
        T.Store(T.Load(at) - first, at);
        T.Store(T.Load(at + height) - second, at + height);
        T.Store(T.Load(at + 2 * height) - third, at + 2 * height);
        T.Store(T.Load(at + 3 * height) - fourth, at + 3 * height);
    }
}
