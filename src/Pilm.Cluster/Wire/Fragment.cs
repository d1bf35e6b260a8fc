using Pilm.Distribution;

namespace Pilm.Cluster.Wire;

/// <summary>Some bytes of a message that a frame may be too small for.</summary>
/// <param name="Offset">Where they begin in the message.</param>
/// <param name="Total">The length of the whole message.</param>
/// <param name="Bytes">As the message's codec wrote them.</param>
internal sealed record Fragment(long Offset, long Total, ReadOnlyMemory<byte> Bytes) : IMessage
{
    /// <summary>A message up to this size fits any frame, and is never cut.</summary>
    public const int MinBytes = 4 << 10;

    // Far below the limit of an array. The per-peer queues cut these further, without copying.
    private const int MaxBytes = 16 << 20;

    public bool IsLast => Offset + Bytes.Length == Total;

    /// <summary>The message itself if it is small.</summary>
    public static IMessage[] Split(IMessage message)
    {
        long total = WireCodec.SizeOf(message);
        if (total <= MinBytes)
            return [message];

        using var cutter = new Cutter(total);
        WireCodec.Instance.Write(message, cutter);
        return [.. cutter.Fragments];
    }

    public (Fragment Head, Fragment Tail) Cut(int length) =>
        (this with { Bytes = Bytes[..length] }, this with { Offset = Offset + length, Bytes = Bytes[length..] });

    private sealed class Cutter(long total) : OneWayStream
    {
        private Memory<byte> _room;

        public List<Fragment> Fragments { get; } = [];

        public override bool CanWrite => true;

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            while (!buffer.IsEmpty)
            {
                if (_room.IsEmpty)
                {
                    _room = GC.AllocateUninitializedArray<byte>((int)Math.Min(MaxBytes, total - Position));
                    Fragments.Add(new Fragment(Position, total, _room));
                }
                int count = Math.Min(buffer.Length, _room.Length);
                buffer[..count].CopyTo(_room.Span);
                buffer = buffer[count..];
                _room = _room[count..];
                Position += count;
            }
        }
    }
}
