using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Vectors;

/// <summary>
/// A view of a dense matrix for <see cref="DenseProduct"/> to read, or of a part or the transpose of one.
/// </summary>
internal readonly ref struct DenseBlock
{
    private readonly ReadOnlySpan<double> _entries;
    private readonly int _rowStep;
    private readonly int _columnStep;

    /// <summary>Of a matrix that is stored by rows.</summary>
    public DenseBlock(ReadOnlySpan<double> entries, int rows, int columns)
        : this(entries, rows, columns, rowStep: columns, columnStep: 1) { }

    private DenseBlock(ReadOnlySpan<double> entries, int rows, int columns, int rowStep, int columnStep)
    {
        _entries = entries;
        Rows = rows;
        Columns = columns;
        _rowStep = rowStep;
        _columnStep = columnStep;
    }

    public int Rows { get; }

    public int Columns { get; }

    public DenseBlock Transposed => new(_entries, Columns, Rows, _columnStep, _rowStep);

    public double this[int row, int column]
    {
        [MethodImpl(Inline)]
        get => _entries[row * _rowStep + column * _columnStep];
    }

    public DenseBlock Part(Range rows, Range columns)
    {
        var (firstRow, rowCount) = rows.GetOffsetAndLength(Rows);
        var (firstColumn, columnCount) = columns.GetOffsetAndLength(Columns);
        ReadOnlySpan<double> entries = _entries[(firstRow * _rowStep + firstColumn * _columnStep)..];
        return new DenseBlock(entries, rowCount, columnCount, _rowStep, _columnStep);
    }
}
