namespace Pilm.Cluster.Wire;

/// <summary>
/// A stream that is only read or only written, in order. A subclass overrides the one span method that it needs.
/// </summary>
internal abstract class OneWayStream : Stream
{
    public override bool CanRead => !CanWrite;

    public override bool CanSeek => false;

    public override long Length => Position;

    public override long Position { get; set; }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override int Read(byte[] buffer, int offset, int count) =>
        CanRead ? Read(buffer.AsSpan(offset, count)) : throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count)
    {
        if (!CanWrite)
            throw new NotSupportedException();
        Write(buffer.AsSpan(offset, count));
    }

    // The base class would allocate an array for each byte.
    public override int ReadByte()
    {
        byte value = 0;
        return Read(new Span<byte>(ref value)) == 0 ? -1 : value;
    }

    public override void WriteByte(byte value) => Write(new ReadOnlySpan<byte>(in value));

    public override void Flush() { }
}
