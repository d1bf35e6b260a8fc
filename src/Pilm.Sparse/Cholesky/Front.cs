namespace Pilm.Sparse.Cholesky;

/// <summary>
/// The frontal matrix of a supernode: dense, and stored by columns. Its pivots come first, padded with unit columns
/// to whole strips, then the rows of its update matrix. Its height is padded to whole tiles.
/// </summary>
internal struct Front
{
    /// <summary>The columns that the kernels take at a time.</summary>
    public const int Strip = 4;

    /// <summary>The rows that the kernels take at a time.</summary>
    public const int Tile = 8;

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

    public readonly int PaddedPivots => RoundUp(Pivots, Strip);

    public readonly int Size => PaddedPivots + UpdateRows;

    public readonly int Height => RoundUp(Size, Tile);

    public readonly long WorkLength => (long)Height * RoundUp(Size, Strip);

    /// <summary>The first row of the tile that holds <paramref name="row"/>.</summary>
    public static int TileOf(int row) => row & -Tile;

    /// <summary>The first row of the first tile that reaches below the diagonal block of a strip.</summary>
    public static int TileBelow(int column) => TileOf(column + Strip);

    private static int RoundUp(int value, int powerOfTwo) => (value + powerOfTwo - 1) & -powerOfTwo;
}
