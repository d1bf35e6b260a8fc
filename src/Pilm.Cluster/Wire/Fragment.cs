using Pilm.Distribution;

namespace Pilm.Cluster.Wire;

/// <summary>Some bytes of a message that is larger than a frame, which remoting would drop.</summary>
internal sealed record Fragment(int Index, int Count, ReadOnlyMemory<byte> Bytes) : IMessage
{
    /// <summary>
    /// Half of the frame in hocon/cluster.conf. Remoting takes a millisecond for a frame, however small.
    /// </summary>
    public const int MaxBytes = 256 << 10;

    /// <summary>The message itself if it is small.</summary>
    public static IMessage[] Split(IMessage message)
    {
        if (WireCodec.SizeOf(message) <= MaxBytes)
            return [message];

        byte[] bytes = WireCodec.Instance.Encode(message);
        var fragments = new IMessage[(bytes.Length + MaxBytes - 1) / MaxBytes];
        for (int index = 0; index < fragments.Length; index++)
        {
            int start = index * MaxBytes;
            fragments[index] = new Fragment(
                index,
                fragments.Length,
                bytes.AsMemory(start, Math.Min(MaxBytes, bytes.Length - start))
            );
        }
        return fragments;
    }

    /// <summary>Its envelope carries the index and the count.</summary>
    public void Write(BinaryWriter writer) => writer.Write(Bytes.Span);
}
