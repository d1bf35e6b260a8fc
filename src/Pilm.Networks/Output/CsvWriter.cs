using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Output;

/// <summary>Writes UTF-8 CSV with commas, decimal points and line feeds.</summary>
/// <param name="stream">Null for a writer that keeps its rows until another takes them.</param>
internal sealed class CsvWriter(Stream? stream) : ICells, IDisposable
{
    // Large enough that the cost of a write does not count.
    private const int FlushAt = 1 << 16;

    // Kinds, units and statuses are this short, and are encoded on the stack.
    private const int ShortText = 32;
    private const int MaxBytesPerChar = 3;

    // Any double fits into this many bytes.
    private const int MaxNumberBytes = 32;

    private static readonly SearchValues<byte> NeedQuotes = SearchValues.Create(",;\"\r\n\t#"u8);
    private static readonly SearchValues<byte> NumberBytes = SearchValues.Create("0123456789."u8);

    // Each cell is followed by a comma, and the last of a row then makes way for the line feed.
    private byte[] _buffer = [];
    private int _length;

    /// <summary>A text as a cell, with the quotes that it needs.</summary>
    public static byte[] Encode(string text)
    {
        using var csv = new CsvWriter(stream: null);
        csv.Text(text);
        return csv._buffer[..(csv._length - 1)];
    }

    /// <summary>Writes its header and its rows, which so many threads format at once.</summary>
    public void Table(ITable table, int threads = 1)
    {
        Row(table.Headings.Select(heading => heading.Name));
        ParallelRows.Write(this, table.Count, threads, (rows, first, end) => rows.RowsOf(table, first, end));
    }

    /// <summary>Writes these cells, and ends the row.</summary>
    public void Row(params IEnumerable<string> cells)
    {
        foreach (string cell in cells)
            Text(cell);
        EndRow();
    }

    public CsvWriter Text(string text)
    {
        Span<byte> bytes =
            text.Length <= ShortText
                ? stackalloc byte[MaxBytesPerChar * ShortText]
                : new byte[MaxBytesPerChar * text.Length];
        int length = Encoding.UTF8.GetBytes(text, bytes);
        return Text(bytes[..length]);
    }

    /// <summary>Text that a spreadsheet would run as a formula gets an apostrophe in front.</summary>
    [MethodImpl(Hot)]
    public CsvWriter Text(ReadOnlySpan<byte> text)
    {
        Span<byte> cell = OpenCell(text.Length);
        for (int at = 0; at < text.Length; at++)
        {
            if (MayBeSpecial(text[at]))
                return EscapedText(text);
            cell[at] = text[at];
        }
        return text is [(byte)'-', ..] ? EscapedText(text) : CloseCell(text.Length);
    }

    [MethodImpl(Hot)]
    public void Text(Label label)
    {
        label.InCsv.AsSpan().CopyTo(OpenCell(label.InCsv.Length));
        CloseCell(label.InCsv.Length);
    }

    /// <summary>With up to eleven decimals. Anything that is not finite leaves the cell empty.</summary>
    [MethodImpl(Hot)]
    public CsvWriter Number(double value, int decimals)
    {
        int length = FixedPoint.Write(value, decimals, OpenCell(FixedPoint.MaxBytes));
        return length == 0 && double.IsFinite(value) ? Number(value) : CloseCell(length);
    }

    /// <summary>With as many digits as it takes to read the same number back.</summary>
    public CsvWriter Number(double value)
    {
        Span<byte> cell = OpenCell(MaxNumberBytes);
        int length = 0;
        if (double.IsFinite(value))
            value.TryFormat(cell, out length, default, CultureInfo.InvariantCulture);
        return CloseCell(length);
    }

    [MethodImpl(Hot)]
    public void EndRow()
    {
        bool hasCells = _length > 0 && _buffer[_length - 1] == ',';
        if (!hasCells)
            Text([]);
        _buffer[_length - 1] = (byte)'\n';
        if (_length >= FlushAt && stream is not null)
            FlushTo(stream);
    }

    /// <summary>Moves the rows that another writer has kept to this one's stream.</summary>
    public void TakeRowsOf(CsvWriter other)
    {
        ArgumentNullException.ThrowIfNull(stream);
        FlushTo(stream);
        other.FlushTo(stream);
    }

    public void Dispose()
    {
        if (stream is not null)
            FlushTo(stream);
    }

    [MethodImpl(Hot)]
    void ICells.Text(ReadOnlySpan<byte> utf8) => Text(utf8);

    [MethodImpl(Hot)]
    void ICells.Number(double value, int decimals) => Number(value, decimals);

    [MethodImpl(Hot)]
    private void RowsOf(ITable table, int first, int end)
    {
        for (int index = first; index < end; index++)
        {
            if (!table.HasRow(index))
                continue;
            table.WriteRow(index, this);
            EndRow();
        }
    }

    // All that can call for quotes or an apostrophe, except a leading minus, lies in these two ranges.
    [MethodImpl(Inline)]
    private static bool MayBeSpecial(byte part) => (part <= ',') | ((uint)(part - ';') <= '@' - ';');

    [MethodImpl(Inline)]
    private static bool LooksLikeFormula(ReadOnlySpan<byte> text) =>
        text switch
        {
            [(byte)'-' or (byte)'+', _, ..] => text[1..].ContainsAnyExcept(NumberBytes),
            [(byte)'=' or (byte)'+' or (byte)'-' or (byte)'@' or (byte)'\t' or (byte)'\r', ..] => true,
            _ => false,
        };

    private CsvWriter EscapedText(ReadOnlySpan<byte> text)
    {
        bool isQuoted = text.ContainsAny(NeedQuotes);

        // At worst every byte is doubled, between two quotes and after an apostrophe.
        Span<byte> cell = OpenCell(2 * text.Length + 3);
        int length = 0;
        if (isQuoted)
            cell[length++] = (byte)'"';
        if (LooksLikeFormula(text))
            cell[length++] = (byte)'\'';
        foreach (byte part in text)
        {
            if (part == '"')
                cell[length++] = part;
            cell[length++] = part;
        }
        if (isQuoted)
            cell[length++] = (byte)'"';
        return CloseCell(length);
    }

    // After a failed write, disposing must not try the same bytes again.
    private void FlushTo(Stream target)
    {
        int length = _length;
        _length = 0;
        target.Write(_buffer, 0, length);
    }

    // Makes room for the cell and its comma.
    [MethodImpl(Inline)]
    private Span<byte> OpenCell(int maxLength)
    {
        if (_buffer.Length - _length <= maxLength)
            Array.Resize(ref _buffer, 2 * (_length + maxLength + 1));
        return _buffer.AsSpan(_length, maxLength);
    }

    [MethodImpl(Inline)]
    private CsvWriter CloseCell(int length)
    {
        int end = _length + length;
        _buffer[end] = (byte)',';
        _length = end + 1;
        return this;
    }
}
