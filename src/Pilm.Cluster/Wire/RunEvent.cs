using Google.Protobuf;

namespace Pilm.Cluster.Wire;

/// <summary>The numbers are stored.</summary>
internal enum RunEventKind
{
    /// <summary>A master claims the run: when it starts, and again whenever it has lost workers.</summary>
    Claimed = 1,
    Iterated = 2,
    Finished = 3,
}

/// <summary>The journal takes one writer at a time and snapshots do not, so an event goes before every write.</summary>
internal sealed record RunEvent(RunEventKind Kind, int Iteration = 0)
{
    public byte[] ToBytes() => new Proto.RunEvent { Kind = (int)Kind, Iteration = Iteration }.ToByteArray();
}
