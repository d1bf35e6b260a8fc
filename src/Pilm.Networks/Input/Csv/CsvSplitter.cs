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
    private const int BlockBytes = 64;

    private readonly byte[] _bytes = text.Array!;
    private readonly int _end = text.Offset + text.Count;
    private int _position = text.Offset;
    private byte[]? _unquoted;

    public byte Separator => separator;

    public int NextLine { get; private set; } = firstLine;

    /// <summary>The text that has not been read. A fault leaves none.</summary>
    public ArraySegment<byte> Rest => new(_bytes, _position, _end - _position);

    public int BytesLeft => _end - _position;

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
        PassLineEnd(LengthOfPlainRow() is int length ? SplitInPlace(row, length) : SplitByCopying(row));
        return true;
    }

    /// <summary>Passes over the next row, if it can be seen to hold data without being split.</summary>
    [MethodImpl(Inline)]
    public bool SkipPlainData()
    {
        byte first = _bytes[_position];
        if (!CsvRow.IsVisibleAscii(first) || IsCommentAt(_position) || first == separator)
            return false;
        if (LengthOfPlainRow() is not int length)
            return false;
        NextLine++;
        PassLineEnd(_position + length);
        return true;
    }

    // Null for a row with a quote, or without an end.
    [MethodImpl(Inline)]
    private int? LengthOfPlainRow()
    {
        Span<byte> rest = _bytes.AsSpan(_position, Math.Min(BytesLeft, Limits.LineBytes));
        int stop = rest.IndexOfAny((byte)'\n', (byte)'\r', (byte)'"');
        return stop < 0 || rest[stop] == '"' ? null : stop;
    }

    // Returns where the row ends.
    [MethodImpl(Inline)]
    private int SplitInPlace(CsvRow row, int length)
    {
        row.BeginIn(_bytes);
        int end = _position + length;
        int column = 0;
        int start = _position;
        for (int block = start; block < end; block += BlockBytes)
        {
            for (ulong found = SeparatorsIn(block, end); found != 0; found &= found - 1)
            {
                int at = block + BitOperations.TrailingZeroCount(found);
                row.AddCell(column++, start, at);
                start = at + 1;
            }
        }
        row.AddCell(column, start, end);
        return end;
    }

    // A bit for each byte of a block, up to the end. A loop over the bytes would be mispredicted at every cell.
    [MethodImpl(Inline)]
    private ulong SeparatorsIn(int block, int end)
    {
        ulong found = 0;
        if (_end - block < BlockBytes)
        {
            for (int at = block; at < end; at++)
                found |= (_bytes[at] == separator ? 1UL : 0) << (at - block);
            return found;
        }
        for (int lane = 0; lane < BlockBytes; lane += Vector128<byte>.Count)
        {
            var matches = Vector128.Equals(Vector128.Create(_bytes, block + lane), Vector128.Create(separator));
            found |= (ulong)matches.ExtractMostSignificantBits() << lane;
        }
        return found & ulong.MaxValue >> Math.Max(0, BlockBytes - (end - block));
    }

    // A table that was copied from a Markdown page brings the fences of its block.
    [MethodImpl(Inline)]
    private bool IsCommentAt(int at) =>
        _bytes[at] == '#' || (_bytes[at] == '`' && _bytes.AsSpan(at.._end).StartsWith("```"u8));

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
