using Pilm.Cluster.Wire;
using Pilm.Distribution;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Cluster.Actors;

/// <summary>A run's master, as its <see cref="SolverThread"/> sees it. The calls block.</summary>
internal interface IMaster
{
    /// <summary>Above that of every earlier master of the run. The first has 1.</summary>
    long Epoch { get; }

    /// <summary>Cancelled once the master has stopped.</summary>
    CancellationToken Stopping { get; }

    ITeam StartWorkers(TeamKind kind, IReadOnlyList<IWorkerSpec> workers);

    /// <summary>The team of an earlier master, if a cluster has stored its manifest.</summary>
    AdoptedTeam? AdoptWorkers() => null;

    /// <summary>Under which a cluster has stored the blocks of that team.</summary>
    long NumberOf(TeamKind kind) => throw new NotSupportedException();

    WorkerSize[] SizesOf(TeamKind kind) => throw new NotSupportedException();

    /// <inheritdoc cref="IWorkerHost.StopWorkers"/>
    void StopWorkers(TeamKind kind) { }

    /// <summary>Makes a whole checkpoint the one to go on from. It throws if another master has the run.</summary>
    void Commit(CheckpointPointer pointer, int iteration);

    /// <summary>Records the run's end. It throws if another master has the run.</summary>
    void Finish();
}
