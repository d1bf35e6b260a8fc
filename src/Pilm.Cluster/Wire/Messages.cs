using Akka.Actor;
using Pilm.Distribution;

namespace Pilm.Cluster.Wire;

/// <summary>Sent between nodes, and so written by <see cref="PilmSerializer"/>.</summary>
internal interface IWireMessage;

/// <summary>One stretch of a run between two recoveries. What belongs to an earlier one is dropped.</summary>
/// <param name="Run">The run's id.</param>
/// <param name="Number">Rises with every recovery, whichever master makes it.</param>
/// <param name="Team">Names the stored blocks that its workers load.</param>
/// <param name="TeamSize">How many of those there are.</param>
internal sealed record Attempt(string Run, long Number, long Team, int TeamSize)
{
    // Leaves each master room for sixteen million attempts.
    private const int EpochShift = 24;

    /// <summary>Each attempt is dealt its own.</summary>
    public Homes Homes { get; init; } = Homes.None;

    /// <summary>Above every attempt of every earlier master.</summary>
    public static long FirstNumber(long epoch) => epoch << EpochShift;

    public Attempt Next() => this with { Number = Number + 1, Homes = Homes.None };

    /// <summary>Whether a team or an attempt was begun by a master before this attempt's.</summary>
    public bool IsOfEarlierMaster(long number) => number >> EpochShift < Number >> EpochShift;

    public Attempt WithNewTeam(int size) => Next() with { Team = Number + 1, TeamSize = size };
}

/// <summary>Concerns one worker of a run.</summary>
internal interface IAboutWorker : IWireMessage
{
    Attempt Attempt { get; }

    int Worker { get; }

    /// <summary>The node on which it lives.</summary>
    int Home => Attempt.Homes.Of(Worker);
}

/// <summary>Addressed to that worker.</summary>
internal interface IForWorker : IAboutWorker;

/// <summary>From that worker to its coordinator: the master, or the router.</summary>
internal interface IFromWorker : IAboutWorker;

/// <summary>What a method says, to a worker or from one. Between nodes it travels in a <see cref="Frame"/>.</summary>
internal interface ICarried : IAboutWorker
{
    IMessage Message { get; }

    /// <summary>The same envelope around another message.</summary>
    ICarried Carrying(IMessage message);
}

/// <summary>Messages of one attempt for one node. Its sender is their coordinator.</summary>
internal sealed record Frame(Attempt Attempt, Address Origin, ICarried[] Messages) : IWireMessage;

/// <summary>Lets the frame's origin send another.</summary>
internal sealed record FrameReceived(Attempt Attempt, Address By) : IWireMessage;

/// <summary>Begins an attempt: load your block unless you hold it, and answer.</summary>
internal sealed record Open(Attempt Attempt, int Worker) : IForWorker;

/// <summary>The worker is ready for the attempt's messages, and may know its size better than the cut did.</summary>
internal sealed record Opened(Attempt Attempt, int Worker, WorkerSize? Size = null) : IFromWorker;

/// <summary>A method's message to a worker, or a <see cref="Fragment"/> of it.</summary>
/// <param name="Attempt">The attempt that it belongs to.</param>
/// <param name="Worker">Who receives it.</param>
/// <param name="Peer">The worker that sent it, or null for the coordinator.</param>
/// <param name="Message">What is said.</param>
internal sealed record Deliver(Attempt Attempt, int Worker, int? Peer, IMessage Message) : IForWorker, ICarried
{
    public ICarried Carrying(IMessage message) => this with { Message = message };
}

/// <summary>A worker's reply to its coordinator, or a <see cref="Fragment"/> of it.</summary>
internal sealed record Replied(Attempt Attempt, int Worker, IMessage Message) : IFromWorker, ICarried
{
    public ICarried Carrying(IMessage message) => this with { Message = message };
}

/// <summary>Asks whether a worker still holds its state. It waits in line behind the worker's work.</summary>
internal sealed record Probe(Attempt Attempt, int Worker, int Wave) : IForWorker;

/// <summary>Answers a probe with the number of deliveries that the worker has handled in this attempt.</summary>
internal sealed record Alive(Attempt Attempt, int Worker, int Wave, long Handled) : IFromWorker;

/// <summary>The worker has no state for this attempt: it is new, has moved on, or could not reach the store.</summary>
internal sealed record Lost(Attempt Attempt, int Worker) : IFromWorker;

/// <summary>The worker met an error that another attempt would meet again.</summary>
internal sealed record Broken(Attempt Attempt, int Worker, string Reason) : IFromWorker;

/// <summary>The run needs this worker no longer.</summary>
internal sealed record Release(Attempt Attempt, int Worker) : IForWorker;

/// <summary>Asks a node which workers of the attempt's team it holds, from whatever attempt.</summary>
internal sealed record TeamRequest(Attempt Attempt) : IWireMessage;

internal sealed record TeamHeld(int[] Workers) : IWireMessage;

internal sealed record ReportRequest : IWireMessage;

/// <summary>How a node is doing.</summary>
/// <param name="Workers">How many hold a block there.</param>
/// <param name="IsMaster">Whether the singleton lives there.</param>
/// <param name="HasStore">Whether the store took its last announcement.</param>
/// <param name="Trouble">What it waits for or warns of, or nothing.</param>
internal sealed record NodeReport(int Workers, bool IsMaster, bool HasStore, string Trouble) : IWireMessage;
