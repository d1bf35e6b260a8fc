using Pilm.Distribution;

namespace Pilm.Benchmarks.Delivery;

/// <summary>One way of carrying messages from one actor system to another.</summary>
internal interface ILink
{
    string Name { get; }

    void Send(VectorReply message);
}
