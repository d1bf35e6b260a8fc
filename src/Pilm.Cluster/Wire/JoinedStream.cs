namespace Pilm.Cluster.Wire;

/// <summary>Reads pieces of memory end to end, without a copy of the whole.</summary>
internal sealed class JoinedStream(ReadOnlyMemory<byte>[] pieces) : OneWayStream
{
    private ReadOnlyMemory<byte> _rest;
    private int _nextPiece;

    public override bool CanWrite => false;

    public override long Length { get; } = pieces.Sum(piece => (long)piece.Length);

    public override int Read(Span<byte> buffer)
    {
        while (_rest.IsEmpty && _nextPiece < pieces.Length)
            _rest = pieces[_nextPiece++];
        int count = Math.Min(buffer.Length, _rest.Length);
        _rest.Span[..count].CopyTo(buffer);
        _rest = _rest[count..];
        Position += count;
        return count;
    }
}
