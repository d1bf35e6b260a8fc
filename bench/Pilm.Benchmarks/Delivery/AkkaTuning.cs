namespace Pilm.Benchmarks.Delivery;

/// <summary>One configuration of Akka.Delivery.</summary>
/// <param name="ChunkBytes">Its chunk-large-messages.</param>
/// <param name="Window">Its flow-control-window, which counts chunks.</param>
internal sealed record AkkaTuning(int ChunkBytes, int Window)
{
    public override string ToString() => $"akka {Window} x {ChunkBytes} B";
}
