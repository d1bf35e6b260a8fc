using Pilm.Distribution;

namespace Pilm.Benchmarks.Delivery;

/// <summary>What Akka.Delivery carries as one message.</summary>
internal sealed record Parcel(IReadOnlyList<VectorReply> Messages);
