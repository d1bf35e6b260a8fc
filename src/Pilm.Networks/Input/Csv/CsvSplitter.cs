using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>
/// Splits UTF-8 text into rows without allocating. A quote opens a cell only at its start, so the seconds mark of
/// an angle, or an inch mark in a remark or a comment, cannot swallow the rows that follow.
/// </summary>
internal sealed class CsvSplitter(ArraySegment<byte> text, byte separator, int firstLine = 1)
{
    // The bytes that are searched at once, one for each bit of a mask.
    private const int BlockBytes = 32;

    // Stands for the end of a row that has to be read byte by byte.
    private const int NotPlain = -1;

    private readonly byte[] _bytes = text.Array!;
    private readonly int _end = text.Offset + text.Count;
    private int _position = text.Offset;
    private byte[]? _unquoted;

    public byte Separator => separator;

    public int NextLine { get; private set; } = firstLine;

    /// <summary>The text that has not been read. A fault leaves none.</summary>
    public ArraySegment<byte> Rest => new(_bytes, _position, _end - _position);

    public int BytesLeft => _end - _position;

    // The last block of a row must lie within the text, and within the longest row that is allowed.
    private int LastBlock => _position + Math.Min(BytesLeft, Limits.LineBytes) - BlockBytes;

    /// <summary>At the end of the text it returns false, and leaves the row as it was.</summary>
    [MethodImpl(Hot)]
    public bool Read(CsvRow row)
    {
        if (_position == _end)
            return false;
        row.Line = NextLine;
        row.Fault = null;
        row.IsComment = IsCommentAt(SkipBlanks(_position, _end - 1));
        NextLine++;
        int end = SplitInPlace(row);
        if (end == NotPlain)
            end = SplitByCopying(row);
        PassLineEnd(end);
        return true;
    }

    /// <summary>Passes over the next row, if it can be seen to hold data without being split.</summary>
    [MethodImpl(Inline)]
    public bool SkipPlainData()
    {
        byte first = _bytes[_position];
        if (!CsvRow.IsVisibleAscii(first) || IsCommentAt(_position) || first == separator)
            return false;
        int lastBlock = LastBlock;
        for (int at = _position; at <= lastBlock; at += BlockBytes)
        {
            Vector256<byte> block = BlockAt(at);
            uint stops = LineEndsIn(block) | MaskOf(block, (byte)'"');
            if (stops == 0)
                continue;
            int stop = at + BitOperations.TrailingZeroCount(stops);
            if (_bytes[stop] == '"')
                return false;
            NextLine++;
            PassLineEnd(stop);
            return true;
        }
        return false;
    }

    [MethodImpl(Inline)]
    private static uint MaskOf(Vector256<byte> block, byte wanted) =>
        Vector256.Equals(block, Vector256.Create(wanted)).ExtractMostSignificantBits();

    [MethodImpl(Inline)]
    private static uint LineEndsIn(Vector256<byte> block) => MaskOf(block, (byte)'\n') | MaskOf(block, (byte)'\r');

    [MethodImpl(Inline)]
    private Vector256<byte> BlockAt(int at) => Vector256.Create(_bytes, at);

    // Returns where the row ends. It takes no quotes but pairs around whole cells, with nothing special between them.
    [MethodImpl(Inline)]
    private int SplitInPlace(CsvRow row)
    {
        row.BeginIn(_bytes);
        int lastBlock = LastBlock;
        int column = 0;
        int cellStart = _position;
        int unpairedQuotes = 0;
        for (int at = _position; at <= lastBlock; at += BlockBytes)
        {
            Vector256<byte> block = BlockAt(at);
            uint lineEnds = LineEndsIn(block);

            // The bits up to the first line end, or all if there is none.
            uint inRow = lineEnds ^ (lineEnds - 1);
            if (!row.IsComment)
                unpairedQuotes += BitOperations.PopCount(MaskOf(block, (byte)'"') & inRow);
            uint cellEnds = (MaskOf(block, separator) | lineEnds) & inRow;
            for (; cellEnds != 0; cellEnds &= cellEnds - 1)
            {
                int cellEnd = at + BitOperations.TrailingZeroCount(cellEnds);
                int quoteWidth = unpairedQuotes > 0 && IsInQuotes(cellStart, cellEnd) ? 1 : 0;
                unpairedQuotes -= 2 * quoteWidth;
                row.AddCell(column, cellStart + quoteWidth, cellEnd - quoteWidth);
                column++;
                cellStart = cellEnd + 1;
            }
            if (lineEnds != 0)
                return unpairedQuotes == 0 ? cellStart - 1 : NotPlain;
        }
        return NotPlain;
    }

    // A table that was copied from a Markdown page brings the fences of its block.
    [MethodImpl(Inline)]
    private bool IsCommentAt(int at) =>
        _bytes[at] == '#' || (_bytes[at] == '`' && _bytes.AsSpan(at.._end).StartsWith("```"u8));

    [MethodImpl(Inline)]
    private bool IsInQuotes(int start, int end) => end - start >= 2 && _bytes[start] == '"' && _bytes[end - 1] == '"';

    // Returns where the row ends.
    private int SplitByCopying(CsvRow row)
    {
        byte[] copy = _unquoted ??= new byte[Limits.LineBytes];
        row.BeginIn(copy);
        int limit = _position + Math.Min(BytesLeft, Limits.LineBytes);
        int at = _position;
        int length = 0;
        for (int column = 0; ; column++)
        {
            int start = length;
            at = SkipBlanks(at, limit);
            if (at < limit && _bytes[at] == '"' && !row.IsComment)
                (at, length) = CopyQuoted(row, at + 1, limit, length);
            for (; at < limit && !EndsCell(_bytes[at]); at++)
                copy[length++] = _bytes[at];
            row.AddCell(column, start, length);
            if (at == limit || _bytes[at] != separator)
                break;
            at++;
        }
        row.KeepCopyOf(copy.AsSpan(0, length));
        if (at == limit && limit < _end)
            row.Fault ??= $"the line is longer than the limit of {Limits.LineBytes:N0} bytes.";
        return row.Fault is null ? at : _end;
    }

    private (int At, int Length) CopyQuoted(CsvRow row, int at, int limit, int length)
    {
        for (; at < limit; at++)
        {
            if (_bytes[at] == '"')
            {
                at++;
                bool isDoubled = at < limit && _bytes[at] == '"';
                if (!isDoubled)
                {
                    CheckAfterQuote(row, SkipBlanks(at, limit), limit);
                    return (at, length);
                }
            }
            if (_bytes.AsSpan(at..limit) is [(byte)'\n', ..] or [(byte)'\r'] or [(byte)'\r', not (byte)'\n', ..])
                NextLine++;
            _unquoted![length++] = _bytes[at];
        }
        row.Fault = "a quoted cell is never closed.";
        return (at, length);
    }

    private void CheckAfterQuote(CsvRow row, int at, int limit)
    {
        if (at < limit && _bytes[at] != separator && _bytes[at] > ' ')
            row.Fault = "text follows the closing quote of a cell.";
    }

    [MethodImpl(Inline)]
    private bool EndsCell(byte part) => part == separator || part == '\n' || part == '\r';

    [MethodImpl(Inline)]
    private int SkipBlanks(int at, int limit)
    {
        while (at < limit && _bytes[at] == ' ')
            at++;
        return at;
    }

    [MethodImpl(Inline)]
    private void PassLineEnd(int at)
    {
        bool isPair = at + 1 < _end && _bytes[at] == '\r' && _bytes[at + 1] == '\n';
        _position = Math.Min(_end, at + (isPair ? 2 : 1));
    }
}
