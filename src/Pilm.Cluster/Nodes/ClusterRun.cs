using System.Diagnostics.CodeAnalysis;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Continuation;
using Pilm.Jobs;

namespace Pilm.Cluster.Nodes;

/// <summary>A run that lives in the shared store. Every write names the master's epoch.</summary>
[SuppressMessage("Design", "CA1001", Justification = "Its source of cancellation has no timer and no wait handle.")]
internal sealed class ClusterRun(RunRecord record, RunStore store, NodeSettings node) : IRun
{
    private const string CannotRead =
        "The master is a node of another program, which cannot read a network's files. "
        + "The run can be continued once a node of the tool is the oldest member.";

    private readonly RunService _service = new(store);
    private readonly CancellationTokenSource _cancellation = new();
    private long _epoch;
    private int? _resumedFrom;

    public string Id => record.Id;

    public string Name => record.Name;

    public long Epoch => _epoch == 0 ? record.Epoch : _epoch;

    public RunSettings Settings => field ??= SettingsFormat.Read(record.Settings);

    public bool IsCancelled => record.CancelRequested || _cancellation.IsCancellationRequested;

    public bool WantsPrecision => node.NeedsPrecision(record.Outputs);

    public RunPulse Pulse { get; init; } = new(TimeProvider.System);

    public void Cancel() => _cancellation.Cancel();

    public Job LoadJob() => record.IsUnread ? ReadFiles() : store.LoadJob(record);

    public void TookOver(long epoch, SolverState? checkpoint)
    {
        _epoch = epoch;
        if (!store.Runs.TakeOver(Id, epoch, checkpoint?.Iteration ?? 0))
            throw new StoreUnavailableException(RunTable.AnotherMaster);
        if (epoch > 1)
            ClearAfterPredecessor();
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

    public void Analysed(JobAnalysis analysis) => store.SaveAnalysis(Id, _epoch, analysis);

    public void Finished(Job job, RunResult result)
    {
        SolverState state = result.State;
        using Stream bytes = CheckpointFormat.Encode(state);
        store.Blobs.Write(new BlobKey(Id, BlobKey.Result, _epoch), bytes.CopyTo);
        store.Blobs.DeleteBefore(Id, BlobKey.Result, _epoch);
        store.Blobs.DeleteBefore(Id, BlobKey.Block, Attempt.FirstNumber(_epoch + 1));
        string? provisional = WriteFiles(job, result);
        string? reason = state.Status switch
        {
            Status.Failed => state.Warnings[^1],
            Status.Converged or Status.TargetReached => provisional,
            _ => null,
        };
        if (store.Runs.End(Id, _epoch, Names.Of(state.Status), reason))
            node.Log($"run {Name}: {Names.Of(state.Status)} after {state.Iteration} iterations");
    }

    // It may have read the files since this master was given the run.
    private void ClearAfterPredecessor()
    {
        if (record.IsUnread && store.Runs.Find(Name) is { } now && now.Id == Id)
            record = record with { Format = now.Format };
        new RunInput(store, record).DeleteFiles();
        _service.NoteStep(Id, _epoch, "");
    }

    private Job ReadFiles()
    {
        IRunFiles files = node.Files ?? throw new NotSupportedException(CannotRead);
        var input = new RunInput(store, record);
        node.Log($"run {Name}: reading the input");
        _service.NoteStep(Id, _epoch, "It reads its input.");
        try
        {
            using Stream sent = input.Open();
            Job job = files.Read(node, record, sent, _cancellation.Token);
            record = input.Replace(_epoch, job, Settings);
            _service.NoteStep(Id, _epoch, "");
            return job;
        }
        catch (Exception error) when (error is InputException or JobTooLargeException)
        {
            input.Refuse(_epoch, (error as InputException)?.Problems ?? [error.Message]);
            node.Log($"run {Name}: failed: its input was refused");
            throw new OperationCanceledException("The run has ended.", error);
        }
        catch (OperationCanceledException) when (IsCancelled)
        {
            _service.Stop(record, Status.Cancelled, wait: null);
            throw;
        }
    }

    // Returns why the result is not final, or null.
    private string? WriteFiles(Job job, RunResult result)
    {
        RunRecord ended = record with { Epoch = _epoch, State = Names.Of(result.State.Status) };
        return node.Files?.Write(node, store, ended, job, result);
    }

    private void NoteRecovery(SolverState state)
    {
        if (state.ResumedFrom is int iteration && iteration != _resumedFrom)
            store.Runs.NoteRecovery(Id, _epoch, iteration);
        _resumedFrom = state.ResumedFrom;
    }
}
