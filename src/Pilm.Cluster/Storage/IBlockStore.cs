using Pilm.Distribution;

namespace Pilm.Cluster.Storage;

/// <summary>Where a master leaves what its workers are made from.</summary>
internal interface IBlockStore
{
    /// <summary>Replaces the run's earlier teams, except those that are kept.</summary>
    void SaveTeam(string run, long team, IReadOnlyList<IWorkerSpec> workers, IReadOnlyCollection<long> kept);

    /// <summary>Null if the team has been replaced.</summary>
    IWorkerSpec? LoadWorker(string run, long team, int worker);
}
