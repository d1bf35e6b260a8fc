namespace Pilm.Networks.Input;

/// <summary>Reads a text file of any size line by line, whatever its line ends.</summary>
internal sealed class LineReader(InputFile file) : IDisposable
{
    // What an editor or a join of two files leaves at the edge of a line: DOS's end-of-file mark, a byte-order mark.
    private const char EndOfFileMark = '\u001A';
    private const char ByteOrderMark = '\uFEFF';

    private readonly StrictReader _reader = new(file);
    private readonly char[] _buffer = new char[4 * Limits.LineBytes];
    private int _lineStart;
    private int _lineLength;
    private int _next;
    private int _filled;
    private bool _followsReturn;

    public int Number { get; private set; }

    /// <summary>Valid until the next is read.</summary>
    public ReadOnlySpan<char> Line => _buffer.AsSpan(_lineStart, _lineLength);

    public bool Read()
    {
        if (_filled - _next <= Limits.LineBytes + 1)
            Refill();
        if (_followsReturn && _next < _filled && _buffer[_next] == '\n')
            _next++;
        if (_next == _filled)
            return false;

        if (++Number > Limits.Lines)
            throw file.Fatal(Number, Limits.TooManyLines);
        Span<char> rest = _buffer.AsSpan(_next.._filled);
        int end = rest.IndexOfAny('\n', '\r');
        int length = end < 0 ? rest.Length : end;
        if (length > Limits.LineBytes)
            throw file.Fatal(Number, $"the line is longer than the limit of {Limits.LineBytes:N0} bytes.");
        _followsReturn = end >= 0 && rest[end] == '\r';
        Span<char> unmarked = rest[..length].TrimStart(ByteOrderMark);
        _lineStart = _next + length - unmarked.Length;
        _lineLength = unmarked.TrimEnd(EndOfFileMark).Length;
        _next = Math.Min(_filled, _next + length + 1);
        return true;
    }

    public void Dispose() => _reader.Dispose();

    private void Refill()
    {
        if (_reader.Peek() < 0)
            return;
        _buffer.AsSpan(_next.._filled).CopyTo(_buffer);
        _filled -= _next;
        _next = 0;
        _filled += _reader.ReadBlock(_buffer.AsSpan(_filled));
    }
}
