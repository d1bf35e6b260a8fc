using Pilm.Distribution;

namespace Pilm.Continuation;

/// <summary>Runs everything on the caller's threads, with no actors and no store.</summary>
internal sealed class LocalHost(
    int threads = 1,
    Action<SolverState>? progress = null,
    CancellationToken cancellation = default
) : IRunHost
{
    public int Threads => threads;

    public bool IsCancelled => cancellation.IsCancellationRequested;

    public ITeam StartWorkers(TeamKind kind, IReadOnlyList<IWorkerSpec> workers) => new LocalTeam(workers, threads);

    public void Checkpoint(SolverState state) => progress?.Invoke(state);
}
