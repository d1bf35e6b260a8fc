using System.Collections.Concurrent;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Nodes;

/// <summary>The members other than the master's node.</summary>
internal sealed record Peers(Endpoint[] Up, Endpoint[] Unreachable);

/// <summary>Which masters must stop, and which runs get one.</summary>
internal sealed record Orders(List<ClusterRun> Stop, List<RunRecord> Start);

/// <summary>
/// Decides which of the open runs have a master, and notes in the store why the others wait. It blocks on the store,
/// and makes one plan at a time.
/// </summary>
internal sealed class RunPlanner(NodeSettings settings, RunStore store, string nodeLabel)
{
    private const string TakenOverTooOften =
        "It lost its master or its nodes three times in a row without advancing, and may be what ends them, as when "
        + "their memory runs out. It can be continued by hand.";

    private readonly ConcurrentQueue<(ClusterRun Run, Exception Error)> _errors = new();
    private Dictionary<string, OpenRun> _known = [];

    /// <summary>Any thread may call this, before the master leaves the list of the active ones.</summary>
    public void NoteError(ClusterRun run, Exception error) => _errors.Enqueue((run, error));

    public Orders Plan(ClusterRun[] active, Peers peers)
    {
        while (_errors.TryDequeue(out var ended))
            Judge(ended.Run, ended.Error);

        List<RunRecord> open = store.Runs.Open();
        _known = open.ToDictionary(run => run.Id, run => _known.GetValueOrDefault(run.Id) ?? new(run, settings.Log));
        var orders = new Orders(Stop: [.. active.Where(run => !_known.ContainsKey(run.Id))], Start: []);
        if (open.Count == 0)
            return orders;

        ClusterRoom room = RoomAmong(peers);
        List<RunRecord> unproven = [];
        foreach (RunRecord record in open)
        {
            if (Array.Find(active, run => run.Id == record.Id) is not { } run)
                continue;
            if (!Keep(run, record, room, peers))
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
        return orders;
    }

    private static bool IsLastChance(int takeovers) => takeovers >= OpenRun.MaxTakeovers - 1;

    private void Judge(ClusterRun run, Exception error)
    {
        if (!_known.TryGetValue(run.Id, out OpenRun? known) || error is OperationCanceledException)
            return;
        if (error is StoreUnavailableException interruption)
            known.Interrupt(interruption);
        else if (error is WorkerFailedException)
            known.Failure = (run.Epoch, error.Message);
        else
            known.Failure = (run.Epoch, nodeLabel + Failures.Describe(error));
    }

    private ClusterRoom RoomAmong(Peers peers)
    {
        string[] up = Array.ConvertAll(peers.Up, peer => peer.ToString());
        var memory = store.Presence.Members().ToDictionary(member => member.Address, member => member.Says.Memory);

        // A node that is up but has not announced itself yet is taken to be like this one.
        long[] others = Array.ConvertAll(up, address => memory.GetValueOrDefault(address, settings.MemoryBytes));
        return new ClusterRoom(settings.ParallelRuns, settings.MemoryBytes, others);
    }

    private bool Keep(ClusterRun run, RunRecord record, ClusterRoom room, Peers peers)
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

        // After the loss of a node, the rest may be too small.
        Wait? forRoom = room.Admit(NeedOf(record));
        Wait? forStore = known.Interruption is { IsLasting: true } lasting ? lasting.Wait : null;
        NoteWait(record, forRoom ?? forStore ?? run.Pulse.WaitWith(peers.Unreachable));
        return forRoom is null;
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
            NoteWait(record, wait);
            return null;
        }
        if (!store.Runs.Begin(record.Id, takeovers))
            return null;
        known.DueTakeover = null;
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
        if (mustBeAlone && unproven.Count > 0)
            room.Close();
        return room.Admit(NeedOf(record));
    }

    private MemoryNeed NeedOf(RunRecord record) => _known[record.Id].Need ??= Estimate(record);

    private MemoryNeed Estimate(RunRecord record)
    {
        try
        {
            long jobBytes = store.Blobs.LengthOf(new BlobKey(record.Id, BlobKey.Job));
            return MemoryNeed.Of(
                jobBytes,
                record.Format,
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
