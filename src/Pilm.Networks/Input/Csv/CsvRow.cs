using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>The trimmed cells of one row. <see cref="CsvSplitter"/> fills the same one again and again.</summary>
internal sealed class CsvRow
{
    // Blanks besides white space: the end-of-file mark of DOS, and the invisible spaces that pasted text brings.
    private const int EndOfFileMark = 0x1A;
    private const int ZeroWidthSpace = 0x200B;
    private const int ByteOrderMark = 0xFEFF;

    // More than either file has known columns.
    private const int UsualMaxCells = 16;

    private (int Start, int Length)[] _cells = new (int, int)[UsualMaxCells];

    // The file's text, or this row's own copy without the quotes.
    private byte[] _source = [];
    private byte[] _copy = [];

    /// <summary>The line on which the row starts.</summary>
    public int Line { get; set; }

    /// <summary>The cells up to the last that is not empty.</summary>
    public int Count { get; private set; }

    /// <summary>Whether the row starts with a # or ``` outside quotes.</summary>
    public bool IsComment { get; set; }

    /// <summary>Why the row could not be split, if it could not. Nothing after it can be trusted.</summary>
    public string? Fault { get; set; }

    public bool HoldsData => Count > 0 && !IsComment;

    /// <summary>Empty for a cell that the row lacks, and for <see cref="Column.Absent"/>.</summary>
    public ReadOnlySpan<byte> this[int column]
    {
        [MethodImpl(Inline)]
        get
        {
            if ((uint)column >= (uint)Count)
                return default;
            var (start, length) = _cells[column];
            return new ReadOnlySpan<byte>(_source, start, length);
        }
    }

    public string Text(int column) => Encoding.UTF8.GetString(this[column]);

    public string[] Texts() => [.. Enumerable.Range(0, Count).Select(Text)];

    /// <summary>Drops the cells. The next ones are parts of <paramref name="text"/>.</summary>
    [MethodImpl(Inline)]
    public void BeginIn(byte[] text)
    {
        Count = 0;

        // Storing a reference costs a call to the collector's write barrier.
        if (_source != text)
            _source = text;
    }

    /// <summary>Makes the cells parts of a copy of the bytes in which they were found.</summary>
    public void KeepCopyOf(ReadOnlySpan<byte> bytes)
    {
        if (_copy.Length < bytes.Length)
            _copy = new byte[2 * bytes.Length];
        bytes.CopyTo(_copy);
        _source = _copy;
    }

    [MethodImpl(Inline)]
    public void AddCell(int column, int start, int end)
    {
        if (column == _cells.Length)
            Array.Resize(ref _cells, 2 * column);
        if (end > start && !(IsVisibleAscii(_source[start]) && IsVisibleAscii(_source[end - 1])))
            (start, end) = Trim(start, end);
        _cells[column] = (start, end - start);
        if (end > start)
            Count = column + 1;
    }

    [MethodImpl(Inline)]
    public static bool IsVisibleAscii(byte part) => part is > (byte)' ' and <= 0x7F;

    private (int Start, int End) Trim(int start, int end)
    {
        while (IsBlank(Rune.DecodeFromUtf8(_source.AsSpan(start..end), out Rune first, out int size), first))
            start += size;
        while (IsBlank(Rune.DecodeLastFromUtf8(_source.AsSpan(start..end), out Rune last, out int size), last))
            end -= size;
        return (start, end);
    }

    private static bool IsBlank(OperationStatus decoding, Rune rune) =>
        decoding == OperationStatus.Done
        && (Rune.IsWhiteSpace(rune) || rune.Value is EndOfFileMark or ZeroWidthSpace or ByteOrderMark);
}
