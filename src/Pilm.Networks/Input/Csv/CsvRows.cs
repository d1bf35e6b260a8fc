using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>
/// Splits UTF-8 text into rows of trimmed cells without allocating. A quote opens a cell only at its start, so
/// the seconds mark of an angle, or an inch mark in a remark or a comment, cannot swallow the rows that follow.
/// </summary>
internal sealed class CsvRows(ReadOnlyMemory<byte> text, byte separator)
{
    // Blanks besides white space: the end-of-file mark of DOS, and the invisible spaces that pasted text brings.
    private const int EndOfFileMark = 0x1A;
    private const int ZeroWidthSpace = 0x200B;
    private const int ByteOrderMark = 0xFEFF;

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

    /// <summary>Empty for a cell that the row lacks, and for <see cref="Column.Absent"/>.</summary>
    public ReadOnlySpan<byte> this[int column] =>
        (uint)column < (uint)Count
            ? _row.AsSpan(_cells[column].Start, _cells[column].End - _cells[column].Start)
            : default;

    public string Text(int column) => Encoding.UTF8.GetString(this[column]);

    public string[] Texts() => [.. Enumerable.Range(0, Count).Select(Text)];

    [MethodImpl(Hot)]
    public bool Read()
    {
        ReadOnlySpan<byte> rest = text.Span[_position..];
        if (rest.IsEmpty || Fault is not null)
            return false;
        bool isCutShort = rest.Length > _row.Length;
        if (isCutShort)
            rest = rest[.._row.Length];

        Line = _nextLine;
        _nextLine++;
        Count = 0;
        IsComment = rest[SkipBlanks(rest, 0)..] is [(byte)'#', ..];
        int end = SplitCells(rest);
        if (end == rest.Length && isCutShort)
            Fault ??= $"the line is longer than the limit of {Limits.LineBytes:N0} bytes.";
        _position += end;
        _position += LengthOfLineEnd(text.Span[_position..]);
        return true;
    }

    // Returns where the row ends.
    [MethodImpl(Inline)]
    private int SplitCells(ReadOnlySpan<byte> rest)
    {
        // Locals stay in registers through the loop over the bytes; fields would not.
        byte[] row = _row;
        byte divider = separator;
        int at = 0;
        int length = 0;
        for (int column = 0; ; column++)
        {
            int start = length;
            at = SkipBlanks(rest, at);
            if (at < rest.Length && rest[at] == '"' && !IsComment)
                (at, length) = CopyQuoted(rest, at + 1, length);
            for (; at < rest.Length; at++)
            {
                byte next = rest[at];
                if (next == divider || next == '\n' || next == '\r')
                    break;
                row[length++] = next;
            }
            AddCell(column, start, length);
            if (at == rest.Length || rest[at] != divider)
                return at;
            at++;
        }
    }

    [MethodImpl(Inline)]
    private static int LengthOfLineEnd(ReadOnlySpan<byte> rest) =>
        rest switch
        {
            [] => 0,
            [(byte)'\r', (byte)'\n', ..] => 2,
            _ => 1,
        };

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
            if (rest[at] == '"')
            {
                at++;
                bool isDoubled = rest[at..] is [(byte)'"', ..];
                if (!isDoubled)
                {
                    CheckAfterQuote(rest[SkipBlanks(rest, at)..]);
                    return (at, length);
                }
            }
            if (rest[at..] is [(byte)'\n', ..] or [(byte)'\r'] or [(byte)'\r', not (byte)'\n', ..])
                _nextLine++;
            _row[length++] = rest[at];
        }
        Fault = "a quoted cell is never closed.";
        return (at, length);
    }

    private void CheckAfterQuote(ReadOnlySpan<byte> rest)
    {
        if (!rest.IsEmpty && rest[0] != separator && rest[0] > ' ')
            Fault = "text follows the closing quote of a cell.";
    }

    [MethodImpl(Inline)]
    private void AddCell(int column, int start, int end)
    {
        if (end > start && !(IsVisibleAscii(_row[start]) && IsVisibleAscii(_row[end - 1])))
            (start, end) = Trim(start, end);
        if (column == _cells.Length)
            Array.Resize(ref _cells, 2 * column);
        _cells[column] = (start, end);
        if (end > start)
            Count = column + 1;
    }

    [MethodImpl(Inline)]
    private static bool IsVisibleAscii(byte part) => part is > (byte)' ' and <= 0x7F;

    private (int Start, int End) Trim(int start, int end)
    {
        while (IsBlank(Rune.DecodeFromUtf8(_row.AsSpan(start..end), out Rune first, out int size), first))
            start += size;
        while (IsBlank(Rune.DecodeLastFromUtf8(_row.AsSpan(start..end), out Rune last, out int size), last))
            end -= size;
        return (start, end);
    }

    private static bool IsBlank(OperationStatus decoding, Rune rune) =>
        decoding == OperationStatus.Done
        && (Rune.IsWhiteSpace(rune) || rune.Value is EndOfFileMark or ZeroWidthSpace or ByteOrderMark);
}
