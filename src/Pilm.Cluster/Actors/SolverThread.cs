using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Continuation;
using Pilm.Distribution;
using Pilm.Jobs;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Cluster.Actors;

/// <summary>
/// What a run does on a thread of its own, so that a method can be the plain loop that it is while the master's
/// mailbox stays free. It reads and writes the checkpoints, and the master commits them.
/// </summary>
internal sealed class SolverThread(IRun run, NodeContext node, IMaster master, Checkpoints checkpoints) : IRunHost
{
    private readonly CheckpointWriter _writer = new(run, master, checkpoints, node.Clock);
    private readonly JobSource _source = new(() =>
    {
        node.OnPhaseEnd?.Invoke();
        return run.LoadJob();
    });

    public int Threads => node.Threads;

    public bool IsCancelled => run.IsCancelled;

    public bool StoresSlices => node.Teams is not null;

    public AdoptedTeam? Adopted { get; private set; }

    /// <summary>Runs to the end on the calling thread, from the newest sound checkpoint if there is one.</summary>
    public void Run(CheckpointPointer? pointer)
    {
        SolverState? checkpoint = master.Epoch == 1 ? null : _writer.Recover(pointer);
        if (checkpoint is not null)
        {
            checkpoint = checkpoint with { ResumedFrom = checkpoint.Iteration };
            Adopted = master.AdoptWorkers();
        }
        run.TookOver(master.Epoch, checkpoint);
        try
        {
            RunResult result = Solve(checkpoint);
            _writer.Wait();
            master.Finish();
            Array.ForEach(Enum.GetValues<TeamKind>(), master.StopWorkers);
            EndPhase();
            run.Finished(_source.Job, result);
        }
        finally
        {
            // Whoever cleans up after a failure must not be overtaken by a checkpoint.
            _writer.WaitQuietly();
        }
    }

    public ITeam StartWorkers(TeamKind kind, IReadOnlyList<IWorkerSpec> workers)
    {
        node.OnGarbage?.Invoke();
        return master.StartWorkers(kind, workers);
    }

    public void StopWorkers(TeamKind kind) => master.StopWorkers(kind);

    public void EndPhase() => node.OnPhaseEnd?.Invoke();

    public void Remember(Manifest manifest)
    {
        if (node.Teams is not { } teams)
            return;
        long team = master.NumberOf(manifest.Kind);
        Manifest sized = manifest with { Sizes = master.SizesOf(manifest.Kind) };
        _writer.Beside(() => teams.SaveManifest(run.Id, team, sized));
    }

    public void Checkpoint(SolverState state)
    {
        master.Stopping.ThrowIfCancellationRequested();
        run.Computed(state);
        node.OnGarbage?.Invoke();
        _writer.Offer(state);
    }

    public void Keep(SolverState state) => _writer.Keep(state);

    public SolverState LastCheckpoint() => _writer.RecoverLast();

    private RunResult Solve(SolverState? checkpoint)
    {
        if (Adopted is null && RunTasks(checkpoint) is { } done)
            return new RunResult(done);
        node.OnGarbage?.Invoke();
        EndPhase();
        var solver = new SolverRun(_source, run.Settings, this);
        SolverState last = solver.Minimise(checkpoint);
        return Analyse(solver, last, mayBeStored: checkpoint is not null);
    }

    private SolverState? RunTasks(SolverState? checkpoint) => (_source.Job as TaskJob)?.Run(this, checkpoint);

    private RunResult Analyse(SolverRun solver, SolverState last, bool mayBeStored)
    {
        Job job = _source.Job;
        bool withPrecision = SolverRun.GetsPrecision(last, run.WantsPrecision);
        if (!job.NeedsAnalysis(run.Settings, last, withPrecision))
            return new RunResult(last);
        if (mayBeStored && run.LoadAnalysis(job) is { } stored && stored.Serves(last, withPrecision))
            return new RunResult(last, stored);

        run.Analysing();
        RunResult result = solver.Analyse(last, withPrecision);
        node.OnGarbage?.Invoke();
        run.Analysed(result.Analysis!);
        return result;
    }
}
