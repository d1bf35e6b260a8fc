using System.Collections.Concurrent;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Nodes;

/// <summary>Which masters must stop, and which runs get one.</summary>
internal sealed record Orders(List<ClusterRun> Stop, List<RunRecord> Start)
{
    /// <summary>Whether this node is to leave and join again, so that a larger one becomes the master.</summary>
    public bool MustStepDown { get; init; }
}

/// <summary>
/// Decides which of the open runs have a master, and notes in the store why the others wait. It blocks on the store,
/// and makes one plan at a time.
/// </summary>
internal sealed class RunPlanner(NodeSettings settings, RunStore store, Dealer dealer, string nodeLabel)
{
    private const string TakenOverTooOften =
        "It lost its master or its nodes three times in a row without advancing, and may be what ends them, as when "
        + "their memory runs out. It can be continued by hand.";

    private static readonly Wait ForSuccessor = new(WaitCause.Master, "Its master's node has handed it over.");

    private readonly Lock _gate = new();
    private readonly ConcurrentQueue<(ClusterRun Run, Exception Error)> _errors = new();
    private Dictionary<string, OpenRun> _known = [];

    /// <summary>Any thread may call this, before the master leaves the list of the active ones.</summary>
    public void NoteError(ClusterRun run, Exception error) => _errors.Enqueue((run, error));

    public Orders Plan(ClusterRun[] active, Endpoint[] unreachable)
    {
        // A node that is leaving starts nothing more, and must not undo its hand-over.
        lock (_gate)
            return RoomNow() is { } room ? Plan(active, unreachable, room) : new Orders(Stop: [], Start: []);
    }

    /// <summary>Tells the next master that this node left in good order, and so that no run has killed it.</summary>
    public void HandOver()
    {
        lock (_gate)
        {
            foreach (var (id, known) in _known)
            {
                if (known.DueTakeover is null)
                    store.Runs.NoteWait(id, ForSuccessor);
            }
        }
    }

    private static bool IsLastChance(int takeovers) => takeovers >= OpenRun.MaxTakeovers - 1;

    private Orders Plan(ClusterRun[] active, Endpoint[] unreachable, ClusterRoom room)
    {
        while (_errors.TryDequeue(out var ended))
            Judge(ended.Run, ended.Error);

        List<RunRecord> open = store.Runs.Open();
        _known = open.ToDictionary(run => run.Id, run => _known.GetValueOrDefault(run.Id) ?? new(run, settings.Log));
        var orders = new Orders(Stop: [.. active.Where(run => !_known.ContainsKey(run.Id))], Start: []);
        List<RunRecord> unproven = [];
        foreach (RunRecord record in open)
        {
            if (Array.Find(active, run => run.Id == record.Id) is not { } run)
                continue;
            if (!Keep(run, record, room, unreachable))
                orders.Stop.Add(run);
            if (!run.Pulse.HasAdvanced)
                unproven.Add(record);
        }
        foreach (RunRecord record in open.Where(record => !active.Any(run => run.Id == record.Id)))
        {
            if (TryStart(record, room, unproven) is not { } begun)
                continue;
            orders.Start.Add(begun);
            unproven.Add(begun);
        }

        List<RunRecord> withMaster = [.. open.Where(record => active.Any(run => run.Id == record.Id)), .. orders.Start];
        dealer.Reserve(withMaster.ToDictionary(record => record.Id, NeedOf));
        return orders with { MustStepDown = withMaster.Count == 0 && open.Exists(run => NeedsSuccessor(run, room)) };
    }

    // A hosted node could not join again.
    private bool NeedsSuccessor(RunRecord record, ClusterRoom room) =>
        settings.CanRestart && _known.ContainsKey(record.Id) && room.NeedsLargerMaster(NeedOf(record));

    private void Judge(ClusterRun run, Exception error)
    {
        if (!_known.TryGetValue(run.Id, out OpenRun? known) || error is OperationCanceledException)
            return;
        if (error is StoreUnavailableException interruption)
            known.Interrupt(interruption);
        else if (error is NoRoomException { Shortage: var shortage })
            known.Shortage = shortage;
        else if (error is WorkerFailedException)
            known.Failure = (run.Epoch, error.Message);
        else
            known.Failure = (run.Epoch, nodeLabel + Failures.Describe(error));
    }

    // Null unless this node is up.
    private ClusterRoom? RoomNow()
    {
        Offer[] offers = dealer.Offers;
        return Array.Find(offers, offer => offer.Node == dealer.Self) is { } own
            ? new ClusterRoom(settings.ParallelRuns, own, [.. offers.Except([own])], dealer.HeldHere)
            : null;
    }

    private bool Keep(ClusterRun run, RunRecord record, ClusterRoom room, Endpoint[] unreachable)
    {
        OpenRun known = _known[run.Id];

        // It was stopped and continued since the last plan.
        if (record.State == RunRecord.Queued)
            return false;
        if (run.Pulse.KeepsLosingNodes)
        {
            known.DueTakeover = record.Takeovers + 1;
            return false;
        }
        if (record.CancelRequested)
            run.Cancel();
        if (run.Pulse.HasAdvanced)
            known.NoteAdvance();

        room.Take(NeedOf(record));
        Wait? forStore = known.Interruption is { IsLasting: true } lasting ? lasting.Wait : null;
        NoteWait(record, forStore ?? run.Pulse.WaitWith(unreachable));
        return true;
    }

    // Returns the run as it now stands, if it is to have a master.
    private RunRecord? TryStart(RunRecord record, ClusterRoom room, List<RunRecord> unproven)
    {
        OpenRun known = _known[record.Id];
        if (known.DueTakeover >= OpenRun.MaxTakeovers)
            known.Failure ??= (record.Epoch, TakenOverTooOften);
        if (known.Failure is var (epoch, reason))
        {
            Fail(record, epoch, reason);
            return null;
        }

        int takeovers = known.DueTakeover ?? record.Takeovers;
        if (ObstacleTo(record, takeovers, room, unproven) is { } wait)
        {
            // The next master counts no takeover for a run that waits, so this one must be on record.
            if (takeovers != record.Takeovers)
                store.Runs.Begin(record.Id, takeovers);
            NoteWait(record, wait);
            return null;
        }
        if (!store.Runs.Begin(record.Id, takeovers))
            return null;
        known.DueTakeover = null;
        known.Shortage = null;
        if (known.Interruption is not { IsLasting: true })
            NoteWait(record, null);
        return record with { Takeovers = takeovers };
    }

    private Wait? ObstacleTo(RunRecord record, int takeovers, ClusterRoom room, List<RunRecord> unproven)
    {
        OpenRun known = _known[record.Id];
        if (known.IsBackingOff)
            return known.Interruption!.Wait;

        // A run's last chance is not shared with another that has yet to advance, so that only the guilty one fails.
        bool mustBeAlone = IsLastChance(takeovers) || unproven.Exists(other => IsLastChance(other.Takeovers));
        if ((mustBeAlone && unproven.Count > 0) || NeedsSuccessor(record, room))
            room.Close();
        return room.Admit(NeedOf(record), known.Shortage);
    }

    // The size of a job is only expected until its files have been read.
    private MemoryNeed NeedOf(RunRecord record) =>
        record.IsUnread ? Estimate(record) : _known[record.Id].Need ??= Estimate(record);

    private MemoryNeed Estimate(RunRecord record)
    {
        try
        {
            var (format, jobBytes) = new RunInput(store, record).Size;
            return MemoryNeed.Of(
                jobBytes,
                format,
                SettingsFormat.Read(record.Settings),
                store.Catalog,
                settings.NeedsPrecision(record.Outputs)
            );
        }
        catch (Exception error) when (error is not StoreUnavailableException)
        {
            // Its master meets the same error, and fails this run alone.
            return default;
        }
    }

    private void Fail(RunRecord record, long epoch, string reason)
    {
        if (store.Runs.End(record.Id, epoch, Names.Of(Status.Failed), reason))
            settings.Log($"run {record.Name}: failed: {RunTable.AsNote(reason)}");

        // Whoever continues it begins with a clean slate.
        _known.Remove(record.Id);
    }

    private void NoteWait(RunRecord record, Wait? wait)
    {
        _known[record.Id].Waits.Note(wait);
        try
        {
            if (wait != record.Wait)
                store.Runs.NoteWait(record.Id, wait);
        }
        catch (StoreUnavailableException error) when (error.Fault == StoreFault.Full)
        {
            // The node's own report says so, and the other runs must still be planned.
        }
    }
}
