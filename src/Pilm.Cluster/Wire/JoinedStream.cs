namespace Pilm.Cluster.Wire;

/// <summary>Reads pieces of memory end to end, without a copy of the whole.</summary>
/// <param name="length">Of all pieces together.</param>
/// <param name="pieceAt">Called for each number in turn, and only while there are bytes left.</param>
internal sealed class JoinedStream(long length, Func<int, ReadOnlyMemory<byte>> pieceAt) : OneWayStream
{
    private ReadOnlyMemory<byte> _rest;
    private int _next;

    public JoinedStream(ReadOnlyMemory<byte>[] pieces)
        : this(pieces.Sum(piece => (long)piece.Length), number => pieces[number]) { }

    public override bool CanWrite => false;

    public override long Length => length;

    public override int Read(Span<byte> buffer)
    {
        while (_rest.IsEmpty && Position < length)
        {
            _rest = pieceAt(_next);
            _next++;
        }
        int count = Math.Min(buffer.Length, _rest.Length);
        _rest.Span[..count].CopyTo(buffer);
        _rest = _rest[count..];
        Position += count;
        return count;
    }
}
