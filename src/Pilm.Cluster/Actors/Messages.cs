using Pilm.Blocks;
using Pilm.Methods;

namespace Pilm.Cluster.Actors;

/// <summary>Sent between nodes or persisted, and so written by <see cref="Wire.PilmSerializer"/>.</summary>
internal interface IWireMessage;

/// <summary>One stretch of a run between two recoveries. What belongs to an earlier one is dropped.</summary>
/// <param name="Run">The run's id.</param>
/// <param name="Number">Rises with every recovery, whichever master makes it.</param>
/// <param name="Team">Names the stored blocks that its workers load.</param>
internal sealed record Attempt(string Run, long Number, long Team);

/// <summary>Addressed to one worker of a run.</summary>
internal interface IForWorker : IWireMessage
{
    Attempt Attempt { get; }

    int Worker { get; }
}

/// <summary>As much of a packet as fits in a frame.</summary>
/// <param name="Attempt">The attempt that it belongs to.</param>
/// <param name="From">The sending worker, or <see cref="Master"/>.</param>
/// <param name="Worker">The receiving worker, or <see cref="Master"/>.</param>
/// <param name="Opening">Whether this is the attempt's first packet, which needs no earlier state.</param>
/// <param name="Index">Its place among the packet's parts.</param>
/// <param name="Count">How many parts the packet has.</param>
/// <param name="Piece">Its share of the packet.</param>
internal sealed record PacketPart(
    Attempt Attempt,
    int From,
    int Worker,
    bool Opening,
    int Index,
    int Count,
    Packet Piece
) : IForWorker
{
    public const int Master = -1;
}

/// <summary>Asks whether a worker still holds its state. It waits in line behind the worker's work.</summary>
internal sealed record Probe(Attempt Attempt, int Worker, int Wave) : IForWorker;

/// <summary>Answers a probe with the number of parts that the worker has handled in this attempt.</summary>
internal sealed record Alive(Attempt Attempt, int Worker, int Wave, long Handled) : IWireMessage;

/// <summary>The worker has no state for this attempt: it is new, or could not reach the store.</summary>
internal sealed record Lost(Attempt Attempt, int Worker) : IWireMessage;

/// <summary>The worker met an error that another attempt would meet again.</summary>
internal sealed record Broken(Attempt Attempt, int Worker, string Reason) : IWireMessage;

internal sealed record Release(Attempt Attempt, int Worker) : IForWorker;

internal sealed record ReportRequest : IWireMessage;

internal sealed record NodeReport(int Workers, bool IsMaster) : IWireMessage;

/// <summary>The numbers are stored.</summary>
internal enum RunEventKind
{
    TookOver = 1,
    Iterated = 2,
    Finished = 3,
}

/// <summary>The journal takes one writer at a time and snapshots do not, so an event goes before every write.</summary>
internal sealed record RunEvent(RunEventKind Kind, int Iteration) : IWireMessage;

/// <summary>A snapshot. If it could not be read back, it has no state and says why.</summary>
internal sealed record Checkpoint(SolverState? State, Exception? Fault = null) : IWireMessage;
