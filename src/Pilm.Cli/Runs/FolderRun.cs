using Pilm.Api;
using Pilm.Cluster.Actors;
using Pilm.Continuation;

namespace Pilm.Cli.Runs;

/// <summary>
/// An embedded run as its master sees it. A new input is stored while the blocks are cut, and the first checkpoint
/// waits for that.
/// </summary>
internal sealed class FolderRun(
    string id,
    RunSettings settings,
    Task<Job> job,
    Action<Job>? storeInput,
    RunFolder folder,
    Invocation context
) : IRun
{
    private readonly IterationLog _log = new(folder, context.Screen);
    private Task _storingInput = Task.CompletedTask;

    public string Id => id;

    public RunSettings Settings => settings;

    public bool IsCancelled => context.Interrupted.IsCancellationRequested;

    public bool HasBadInput => job.IsFaulted;

    /// <summary>Null until the run has finished.</summary>
    public SolverState? Result { get; private set; }

    public Job LoadJob() => job.GetAwaiter().GetResult();

    public void TookOver(long epoch, SolverState? checkpoint)
    {
        Job input = LoadJob();
        if (checkpoint is not null)
            context.Screen.Progress($"resuming after iteration {checkpoint.Iteration}");
        folder.DeleteResults();
        _log.Restart(checkpoint?.History ?? []);
        if (storeInput is not null)
            _storingInput = Task.Run(() => storeInput(input));
    }

    public void Computed(SolverState state) => _storingInput.GetAwaiter().GetResult();

    public void Stored(SolverState state) => _log.Add(state.History[^1]);

    public void Finished(SolverState state)
    {
        _storingInput.GetAwaiter().GetResult();
        Result = state;
    }
}
