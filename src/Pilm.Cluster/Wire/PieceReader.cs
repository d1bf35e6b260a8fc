namespace Pilm.Cluster.Wire;

/// <summary>Reads pieces of memory end to end, without a copy of the whole.</summary>
internal abstract class PieceReader(long length) : OneWayStream
{
    private ReadOnlyMemory<byte> _rest;

    public override bool CanWrite => false;

    public override long Length => length;

    public override int Read(Span<byte> buffer)
    {
        while (_rest.IsEmpty && Position < length)
            _rest = NextPiece();
        int count = Math.Min(buffer.Length, _rest.Length);
        _rest.Span[..count].CopyTo(buffer);
        _rest = _rest[count..];
        Position += count;
        return count;
    }

    /// <summary>Called only while there are bytes left.</summary>
    protected abstract ReadOnlyMemory<byte> NextPiece();
}
