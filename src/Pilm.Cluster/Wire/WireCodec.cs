using Pilm.Distribution;

namespace Pilm.Cluster.Wire;

/// <summary>Every strategy's workers and messages, and the fragments that large ones travel in.</summary>
internal static class WireCodec
{
    public static Codec Instance { get; } = new();

    public static long SizeOf(IMessage message) =>
        message is Fragment fragment ? fragment.Bytes.Length : Instance.SizeOf(message);
}
