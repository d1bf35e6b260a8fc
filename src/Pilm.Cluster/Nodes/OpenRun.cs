using System.Diagnostics;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Storage;

namespace Pilm.Cluster.Nodes;

/// <summary>What the present scheduler knows of a run that has not ended, beyond what the store says.</summary>
internal sealed class OpenRun(RunRecord firstSeen, Action<string> log)
{
    /// <summary>At this many takeovers without an advance, the run is failed instead.</summary>
    public const int MaxTakeovers = 3;

    // Every try reads and cuts the job again.
    private static readonly Backoff Retries = new(TimeSpan.FromSeconds(0.5), TimeSpan.FromSeconds(30));

    private readonly Stopwatch _sinceInterruption = new();
    private int _interruptions;

    public WaitLog Waits { get; } = new($"run {firstSeen.Name}", log);

    /// <summary>Null until it has been estimated.</summary>
    public MemoryNeed? Need { get; set; }

    /// <summary>
    /// If its next start is a takeover, which one. A master that the store interrupts has done nothing suspicious, so
    /// its successor on this node does not count. Nor does that of a run which was handed over, or had no master.
    /// </summary>
    public int? DueTakeover { get; set; } =
        firstSeen
            is { State: RunRecord.Running, WaitsFor: not (WaitCause.Master or WaitCause.Memory or WaitCause.Turn) }
            ? firstSeen.Takeovers + 1
            : null;

    /// <summary>Why its last master had to stop, if its workers did not fit.</summary>
    public Shortage? Shortage { get; set; }

    /// <summary>Why its last master had to stop, until another has come further.</summary>
    public StoreUnavailableException? Interruption { get; private set; }

    /// <summary>A failure that the store does not know of yet.</summary>
    public (long Epoch, string Reason)? Failure { get; set; }

    public bool IsBackingOff => Interruption is not null && _sinceInterruption.Elapsed < Retries.After(_interruptions);

    public void Interrupt(StoreUnavailableException cause)
    {
        Interruption = cause;
        _interruptions++;
        _sinceInterruption.Restart();
    }

    public void NoteAdvance()
    {
        Interruption = null;
        _interruptions = 0;
    }
}
