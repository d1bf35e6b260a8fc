using Pilm.Api;
using Pilm.Distribution;

namespace Pilm.Cluster.Wire;

/// <summary>Every strategy's workers and messages, and the fragments that large ones travel in.</summary>
internal static class WireCodec
{
    public static Codec Instance { get; } = Create();

    private static Codec Create()
    {
        Codec codec = StrategyList.CreateCodec();
        codec.AddMessage("fragment", Fragment.Read);
        return codec;
    }
}
