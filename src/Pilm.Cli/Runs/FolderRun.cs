using Pilm.Cli.Results;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Storage;
using Pilm.Continuation;
using Pilm.Jobs;

namespace Pilm.Cli.Runs;

/// <summary>
/// An embedded run as its master sees it. A new input is stored while the blocks are cut, and the first checkpoint
/// waits for that.
/// </summary>
internal sealed class FolderRun(
    RunRecord record,
    RunSettings settings,
    RunStore store,
    Task<Job> job,
    RunFolder folder,
    Invocation context
) : IRun
{
    private readonly IterationLog _log = new(folder, context.Screen);
    private Task _storingInput = Task.CompletedTask;

    private long _epoch;

    public string Id => record.Id;

    public RunSettings Settings => settings;

    public bool WantsPrecision => OutputChoice.Read(record.Outputs).NeedsPrecision();

    /// <summary>The analysis goes into the store while the result files are written.</summary>
    public Task StoringAnalysis { get; private set; } = Task.CompletedTask;

    public bool IsCancelled => context.Interrupted.IsCancellationRequested;

    public bool HasBadInput => job.IsFaulted;

    /// <summary>Whether it has left the state in which it was taken up.</summary>
    public bool HasAdvanced { get; private set; }

    /// <summary>Null until the run has finished.</summary>
    public RunResult? Result { get; private set; }

    public Job LoadJob() => job.GetAwaiter().GetResult();

    public void TookOver(long epoch, SolverState? checkpoint)
    {
        _epoch = epoch;
        Job input = LoadJob();
        if (checkpoint is not null)
            context.Screen.Progress($"resuming after iteration {checkpoint.Iteration}");
        _log.Restart(checkpoint?.History ?? []);
        if (folder.Holds(RunFiles.Request))
            _storingInput = Task.Run(() => StoreInput(input));
    }

    public void Computed(SolverState state) => _storingInput.GetAwaiter().GetResult();

    public void Stored(SolverState state, IterationRow[] iterations)
    {
        HasAdvanced = true;
        Array.ForEach(iterations, _log.Add);
    }

    public void Analysing() => context.Screen.Progress("computing the statistics");

    public JobAnalysis? LoadAnalysis(Job input) => store.LoadAnalysis(Id, input);

    public void Analysed(JobAnalysis analysis) =>
        StoringAnalysis = Task.Run(() => store.SaveAnalysis(Id, _epoch, analysis));

    public void Finished(Job input, RunResult result)
    {
        _storingInput.GetAwaiter().GetResult();
        Result = result;
    }

    private void StoreInput(Job input)
    {
        store.Blobs.Write(new BlobKey(Id, BlobKey.Job), input.Write);
        store.Runs.Add(record with { Format = input.Format });
        File.Delete(folder[RunFiles.Request]);

        // Otherwise the log is emptied at the end, when nothing else runs beside it.
        store.Database.Execute("PRAGMA wal_checkpoint(TRUNCATE)");
    }
}
