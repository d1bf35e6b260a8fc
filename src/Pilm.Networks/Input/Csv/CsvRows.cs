using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>
/// Splits UTF-8 text into rows of trimmed cells without allocating. A quote opens a cell only at its start, so the
/// seconds mark of an angle, or an inch mark in a remark or a comment, cannot swallow the rows that follow.
/// </summary>
internal sealed class CsvRows(ReadOnlyMemory<byte> text, byte separator)
{
    private readonly byte[] _row = new byte[Limits.LineBytes];
    private (int Start, int End)[] _cells = new (int, int)[16];
    private int _position;
    private int _nextLine = 1;

    /// <summary>The line on which the row starts.</summary>
    public int Line { get; private set; }

    /// <summary>The cells up to the last that is not empty.</summary>
    public int Count { get; private set; }

    /// <summary>Whether the row starts with a # outside quotes.</summary>
    public bool IsComment { get; private set; }

    /// <summary>Why the row could not be split, if it could not. Nothing after it can be trusted.</summary>
    public string? Fault { get; private set; }

    /// <summary>Empty for a cell that the row lacks, and for a column of −1.</summary>
    public ReadOnlySpan<byte> this[int column] =>
        (uint)column < (uint)Count
            ? _row.AsSpan(_cells[column].Start, _cells[column].End - _cells[column].Start)
            : default;

    [MethodImpl(Hot)]
    public bool Read()
    {
        ReadOnlySpan<byte> rest = text.Span[_position..];
        if (rest.IsEmpty || Fault is not null)
            return false;
        bool cutShort = rest.Length > _row.Length;
        if (cutShort)
            rest = rest[.._row.Length];
        (Line, Count, IsComment) = (_nextLine++, 0, rest[SkipBlanks(rest, 0)..] is [(byte)'#', ..]);

        byte[] row = _row;
        byte divider = separator;
        int at = 0,
            length = 0;
        for (int column = 0; ; column++, at++)
        {
            int start = length;
            at = SkipBlanks(rest, at);
            if (at < rest.Length && rest[at] == '"' && !IsComment)
                (at, length) = CopyQuoted(rest, at + 1, length);
            for (; at < rest.Length && rest[at] is var next && next != divider && next != '\n' && next != '\r'; at++)
                row[length++] = next;
            AddCell(column, start, length);
            if (at == rest.Length || rest[at] != divider)
                break;
        }

        if (at == rest.Length && cutShort)
            Fault ??= $"the line is longer than the limit of {Limits.LineBytes:N0} bytes.";
        _position += at;
        _position += text.Span[_position..] switch
        {
            [] => 0,
            [(byte)'\r', (byte)'\n', ..] => 2,
            _ => 1,
        };
        return true;
    }

    [MethodImpl(Inline)]
    private static int SkipBlanks(ReadOnlySpan<byte> rest, int at)
    {
        while (at < rest.Length && rest[at] == ' ')
            at++;
        return at;
    }

    private (int At, int Length) CopyQuoted(ReadOnlySpan<byte> rest, int at, int length)
    {
        for (; at < rest.Length; at++)
        {
            if (rest[at] == '"' && rest[++at..] is not [(byte)'"', ..])
            {
                if (rest[SkipBlanks(rest, at)..] is [var next, ..] && next != separator && next > ' ')
                    Fault = "text follows the closing quote of a cell.";
                return (at, length);
            }
            if (rest[at] == '\n' || (rest[at] == '\r' && rest[(at + 1)..] is not [(byte)'\n', ..]))
                _nextLine++;
            _row[length++] = rest[at];
        }
        Fault = "a quoted cell is never closed.";
        return (at, length);
    }

    [MethodImpl(Inline)]
    private void AddCell(int column, int start, int end)
    {
        if (end > start && ((uint)(_row[start] - 33) > 94 || (uint)(_row[end - 1] - 33) > 94))
            (start, end) = Trim(start, end);
        if (column == _cells.Length)
            Array.Resize(ref _cells, 2 * column);
        _cells[column] = (start, end);
        if (end > start)
            Count = column + 1;
    }

    private (int Start, int End) Trim(int start, int end)
    {
        while (
            System.Text.Rune.DecodeFromUtf8(_row.AsSpan(start..end), out var first, out int size) == 0 && IsBlank(first)
        )
            start += size;
        while (
            System.Text.Rune.DecodeLastFromUtf8(_row.AsSpan(start..end), out var last, out int size) == 0
            && IsBlank(last)
        )
            end -= size;
        return (start, end);

        // Besides white space: the end-of-file mark of DOS, and the invisible spaces that pasted text brings.
        static bool IsBlank(System.Text.Rune rune) =>
            System.Text.Rune.IsWhiteSpace(rune) || rune.Value is 0x1A or 0x200B or 0xFEFF;
    }
}
