using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Cholesky;

/// <summary>
/// The frontal matrix of a supernode: dense, and stored as a <see cref="TiledMatrix"/>. Its pivots come first, padded
/// with unit columns to whole strips, then the rows of its update matrix. Its height is padded to whole tiles.
/// </summary>
internal struct Front
{
    /// <summary>The columns that the kernels take at a time.</summary>
    public const int Strip = 4;

    /// <summary>The rows that the kernels take at a time.</summary>
    public const int Tile = 8;

    /// <summary>The terms that a product takes at a time: three tiles of so many columns fit the L1 cache.</summary>
    public const int PanelWidth = 128;

    /// <summary>The rows of a panel that stay in the L2 cache: whole register blocks, and all its diagonal.</summary>
    public const int CachedRows = 240;

    /// <summary>The rows that one thread takes at a time in a large front: whole tiles and register blocks.</summary>
    public const int SharedRows = CachedRows / 2;

    /// <summary>A lower front is finished in about the time that it takes to wake a thread.</summary>
    public const int MinSharedHeight = 400;

    /// <summary>The column of the whole matrix that is its first pivot.</summary>
    public int FirstColumn;

    public int Pivots;

    /// <summary>Where its update rows start in <see cref="FrontPlan.Rows"/>.</summary>
    public int FirstRow;

    public int UpdateRows;

    /// <summary>The number of strips, and so of diagonal blocks, in the fronts before it.</summary>
    public int FirstStrip;

    /// <summary>Where it lies in the work memory during a factorisation.</summary>
    public long WorkStart;

    /// <summary>Where its columns start in the factor.</summary>
    public long FactorStart;

    public readonly int PaddedPivots
    {
        [MethodImpl(Inline)]
        get => RoundUp(Pivots, Strip);
    }

    public readonly int Size
    {
        [MethodImpl(Inline)]
        get => PaddedPivots + UpdateRows;
    }

    public readonly int PaddedSize
    {
        [MethodImpl(Inline)]
        get => RoundUp(Size, Strip);
    }

    public readonly int Height
    {
        [MethodImpl(Inline)]
        get => RoundUp(Size, Tile);
    }

    /// <summary>The memory for its lower triangle, which is all that a factorisation needs.</summary>
    public readonly long TriangleLength => (long)Height * (Height + Tile) / 2;

    /// <summary>The memory for both triangles, which an inversion needs.</summary>
    public readonly long SquareLength => (long)Height * PaddedSize;

    /// <summary>The first row of the first tile that reaches below the diagonal block of a strip.</summary>
    [MethodImpl(Inline)]
    public static int TileBelow(int column) => (column + Strip) & -Tile;

    /// <summary>Where a row lies in a strip of the factor, counted from <see cref="StripOrigin"/>.</summary>
    [MethodImpl(Inline)]
    public static nint InStrip(nint row) => (row & -Tile) * Strip + (row & (Tile - 1));

    [MethodImpl(Inline)]
    public static int RoundUp(int value, int powerOfTwo) => (value + powerOfTwo - 1) & -powerOfTwo;

    /// <summary>
    /// Where row 0 of a strip would lie among the front's columns of the factor. Each strip holds only the tiles from
    /// <see cref="TileBelow"/> on.
    /// </summary>
    [MethodImpl(Inline)]
    public readonly long StripOrigin(int column)
    {
        // Strips 0, 1, 2, 3, ... leave out 0, 1, 1, 2, ... tiles, and those sum to the quarter squares.
        long strip = column / Strip;
        long tilesLeftOut = (strip + 1) * (strip + 1) / 4;
        return (long)column * Height - tilesLeftOut * Tile * Strip;
    }
}
