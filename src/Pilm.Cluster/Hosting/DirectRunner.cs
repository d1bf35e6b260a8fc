using Pilm.Cluster.Actors;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Distribution;

namespace Pilm.Cluster.Hosting;

/// <summary>
/// Runs a job without actors, on the caller's threads as the library does. It stores the same checkpoints as a master,
/// so either can go on from the other's.
/// </summary>
internal sealed class DirectRunner(Database database, int threads, Action? onGarbage = null) : IEmbeddedRunner
{
    public void Run(IRun run)
    {
        var node = new NodeContext(new MemoryBlockStore(), threads) { OnGarbage = onGarbage };
        var checkpoints = new Checkpoints(database, run.Id);
        var master = new SoleMaster(checkpoints, threads);
        new SolverThread(run, node, master, checkpoints).Run(checkpoints.NewestPointer());
    }

    public void Dispose() => database.Close();

    /// <summary>Nothing can replace it, so it needs no event before a snapshot.</summary>
    private sealed class SoleMaster(Checkpoints checkpoints, int threads) : IMaster
    {
        public long Epoch { get; } = checkpoints.ClaimAlone();

        public CancellationToken Stopping => CancellationToken.None;

        public ITeam StartWorkers(TeamKind kind, IReadOnlyList<IWorkerSpec> workers) => new LocalTeam(workers, threads);

        public void Commit(CheckpointPointer pointer, int iteration) => checkpoints.CommitAlone(Epoch, pointer);

        public void Finish() { }
    }
}
