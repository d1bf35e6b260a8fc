using Pilm.Cluster.Actors;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Continuation;
using Pilm.Jobs;

namespace Pilm.Cluster.Nodes;

/// <summary>A run that lives in the shared store. Every write names the master's epoch.</summary>
internal sealed class ClusterRun(RunRecord record, RunStore store, NodeSettings node) : IRun
{
    private volatile bool _isCancelled = record.CancelRequested;
    private long _epoch;
    private int? _resumedFrom;

    public string Id => record.Id;

    public string Name => record.Name;

    public long Epoch => _epoch == 0 ? record.Epoch : _epoch;

    public RunSettings Settings => field ??= SettingsFormat.Read(record.Settings);

    public bool IsCancelled => _isCancelled;

    public bool WantsPrecision => node.NeedsPrecision(record.Outputs);

    public RunPulse Pulse { get; init; } = new(TimeProvider.System);

    public void Cancel() => _isCancelled = true;

    public Job LoadJob() => store.LoadJob(record);

    public void TookOver(long epoch, SolverState? checkpoint)
    {
        _epoch = epoch;
        if (!store.Runs.TakeOver(Id, epoch, checkpoint?.Iteration ?? 0))
            throw new StoreUnavailableException(RunTable.AnotherMaster);
        node.Log(
            checkpoint is null ? $"run {Name}: started" : $"run {Name}: resuming after iteration {checkpoint.Iteration}"
        );
        if (checkpoint is null)
            return;

        // The last master may have died between a checkpoint and its rows.
        store.Runs.NoteProgress(Id, epoch, checkpoint.History.Skip(record.Iteration));
        NoteRecovery(checkpoint);
    }

    public void LostWorkers() => Pulse.LostWorkers();

    public void Exchanged() => Pulse.Exchanged();

    public void Computed(SolverState state) =>
        node.Log($"run {Name}: iteration {state.Iteration}, cost {state.Fit.Cost:G10}");

    public void Stored(SolverState state, IterationRow[] iterations)
    {
        NoteRecovery(state);
        store.Runs.NoteProgress(Id, _epoch, iterations);
        Pulse.Advanced();
    }

    public void Analysing() => node.Log($"run {Name}: computing the statistics");

    public JobAnalysis? LoadAnalysis(Job input) => store.LoadAnalysis(Id, input);

    // The client asks the master's node if it can.
    public void Analysed(JobAnalysis analysis) => store.SaveAnalysis(Id, _epoch, analysis, NextReader.ThisProcess);

    public void Finished(Job job, RunResult result)
    {
        SolverState state = result.State;
        using Stream bytes = CheckpointFormat.Encode(state);
        store.Blobs.Write(new BlobKey(Id, BlobKey.Result, _epoch), bytes.CopyTo);
        store.Blobs.DeleteBefore(Id, BlobKey.Result, _epoch);
        store.Blobs.DeleteBefore(Id, BlobKey.Block, Attempt.FirstNumber(_epoch + 1));
        string? reason = state.Status switch
        {
            Status.Failed => state.Warnings[^1],
            Status.Converged or Status.TargetReached => node.WhyProvisional(job, Settings, result, record.Outputs),
            _ => null,
        };
        if (store.Runs.End(Id, _epoch, Names.Of(state.Status), reason))
            node.Log($"run {Name}: {Names.Of(state.Status)} after {state.Iteration} iterations");
    }

    private void NoteRecovery(SolverState state)
    {
        if (state.ResumedFrom is int iteration && iteration != _resumedFrom)
            store.Runs.NoteRecovery(Id, _epoch, iteration);
        _resumedFrom = state.ResumedFrom;
    }
}
