using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Continuation;
using Pilm.Distribution;
using Pilm.Jobs;

namespace Pilm.Cluster.Actors;

/// <summary>
/// What a run does on a thread of its own, so that a method can be the plain loop that it is while the master's
/// mailbox stays free. It reads and writes the checkpoints, and the master commits them.
/// </summary>
internal sealed class SolverThread(IRun run, NodeContext node, IMaster master, Checkpoints checkpoints) : IRunHost
{
    private long _nextGeneration = Checkpoints.FirstGeneration(master.Epoch);
    private long _committedGeneration;
    private Task _storing = Task.CompletedTask;

    public int Threads => node.Threads;

    public bool IsCancelled => run.IsCancelled;

    /// <summary>Runs to the end on the calling thread, from the newest sound checkpoint if there is one.</summary>
    public void Run(CheckpointPointer? pointer)
    {
        SolverState? checkpoint = master.Epoch == 1 ? null : Recover(pointer);
        run.TookOver(master.Epoch, checkpoint);
        try
        {
            Job job = run.LoadJob();
            RunResult result = Solve(job, checkpoint);
            _storing.GetAwaiter().GetResult();
            master.Finish();
            run.Finished(job, result);
        }
        finally
        {
            // Whoever cleans up after a failure must not be overtaken by a checkpoint.
            _storing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        }
    }

    public ITeam StartWorkers(TeamKind kind, IReadOnlyList<IWorkerSpec> workers)
    {
        ITeam team = master.StartWorkers(kind, workers);
        node.OnGarbage?.Invoke();
        return team;
    }

    public void StopWorkers(TeamKind kind) => master.StopWorkers(kind);

    // One checkpoint is written while the next iteration runs, so a crash repeats two iterations at most.
    public void Checkpoint(SolverState state)
    {
        master.Stopping.ThrowIfCancellationRequested();
        run.Computed(state);
        _storing.GetAwaiter().GetResult();
        node.OnGarbage?.Invoke();
        _storing = Pilm.Threads.Start(() => Store(state));
    }

    private SolverState Recover(CheckpointPointer? pointer)
    {
        StoredCheckpoint? found = pointer is null ? null : checkpoints.Load(pointer);
        _committedGeneration = found?.Generation ?? 0;
        SolverState stored = found?.State ?? SolverState.NotBegun;
        SolverState state = stored with { ResumedFrom = stored.Iteration };
        if (found?.Generation == pointer?.Generation)
            return state;
        return state.Warn($"A damaged checkpoint was passed over; the run went on from iteration {state.Iteration}.");
    }

    private void Store(SolverState state)
    {
        long generation = _nextGeneration++;
        checkpoints.Save(generation, state);
        master.Commit(new CheckpointPointer(generation), state.Iteration);

        // The one before stays, in case the newest turns out damaged.
        checkpoints.DeleteBefore(_committedGeneration);
        _committedGeneration = generation;
        run.Stored(state);
    }

    private RunResult Solve(Job job, SolverState? checkpoint)
    {
        node.OnGarbage?.Invoke();
        if (job is TaskJob tasks)
            return new RunResult(tasks.Run(this, checkpoint));

        var solver = new SolverRun(job, run.Settings, this);
        SolverState last = solver.Minimise(checkpoint);
        bool withPrecision = SolverRun.GetsPrecision(last, run.WantsPrecision);
        if (!job.NeedsAnalysis(run.Settings, last, withPrecision))
            return new RunResult(last);
        if (checkpoint is not null && run.LoadAnalysis(job) is { } stored && stored.Serves(last, withPrecision))
            return new RunResult(last, stored);

        run.Analysing();
        RunResult result = solver.Analyse(last, withPrecision);
        node.OnGarbage?.Invoke();
        run.Analysed(result.Analysis!);
        return result;
    }
}
