using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static Pilm.Sparse.Cholesky.Front;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// A view of a dense matrix that is cut into bands of <see cref="Tile"/> rows, each stored by columns. A matrix product
/// reads such bands from end to end, so nothing has to be packed for it.
/// </summary>
[method: MethodImpl(Inline)]
internal readonly unsafe struct TiledMatrix(double* origin, nint columns, nint growth)
{
    /// <summary>A lower triangle: each band ends with its square on the diagonal.</summary>
    [MethodImpl(Inline)]
    public static TiledMatrix Triangle(double* origin) => new(origin, Tile / 2, growth: 1);

    [MethodImpl(Inline)]
    public static TiledMatrix Rectangle(double* origin, nint columns) => new(origin, columns, growth: 0);

    /// <summary>The distance from the band of a triangle that starts at this row to the next.</summary>
    [MethodImpl(Inline)]
    public static nint TriangleBandLength(nint firstRow) => (firstRow + Tile) * Tile;

    /// <summary>Copies a 4 by 4 block to its transpose. The columns of both lie one tile apart.</summary>
    [MethodImpl(Inline)]
    public static void Transpose(double* source, double* target)
    {
        if (Avx.IsSupported)
        {
            var column0 = Vector256.Load(source);
            var column1 = Vector256.Load(source + Tile);
            var column2 = Vector256.Load(source + 2 * Tile);
            var column3 = Vector256.Load(source + 3 * Tile);
            var evenLeft = Avx.UnpackLow(column0, column1);
            var oddLeft = Avx.UnpackHigh(column0, column1);
            var evenRight = Avx.UnpackLow(column2, column3);
            var oddRight = Avx.UnpackHigh(column2, column3);
            evenLeft.WithUpper(evenRight.GetLower()).Store(target);
            oddLeft.WithUpper(oddRight.GetLower()).Store(target + Tile);
            evenRight.WithLower(evenLeft.GetUpper()).Store(target + 2 * Tile);
            oddRight.WithLower(oddLeft.GetUpper()).Store(target + 3 * Tile);
            return;
        }
        for (nint i = 0; i < Strip; i++)
        {
            target[i * Tile] = source[i];
            target[i * Tile + 1] = source[Tile + i];
            target[i * Tile + 2] = source[2 * Tile + i];
            target[i * Tile + 3] = source[3 * Tile + i];
        }
    }

    /// <summary>A row's entry in column 0. Its others follow one tile apart.</summary>
    [MethodImpl(Inline)]
    public double* Row(nint row)
    {
        nint rowsAbove = row & -Tile;
        nint theirMeanWidth = columns + growth * (rowsAbove >> 1);
        return origin + rowsAbove * theirMeanWidth + (row & (Tile - 1));
    }

    [MethodImpl(Inline)]
    public double* At(nint row, nint column) => Row(row) + column * Tile;
}

/// <summary>The rows or columns from <paramref name="First"/> up to, but without, <paramref name="End"/>.</summary>
internal readonly record struct Interval(int First, int End)
{
    /// <summary>Its part between two multiples of a length.</summary>
    public Interval Piece(int index, int length) =>
        new(Math.Max(First, index * length), Math.Min(End, (index + 1) * length));
}
