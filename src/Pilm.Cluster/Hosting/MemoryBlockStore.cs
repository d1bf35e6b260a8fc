using System.Collections.Concurrent;
using Pilm.Cluster.Storage;
using Pilm.Distribution;

namespace Pilm.Cluster.Hosting;

/// <summary>One process loses its workers only all together, and then cuts its blocks again from the job.</summary>
internal sealed class MemoryBlockStore : IBlockStore
{
    private readonly ConcurrentDictionary<string, (long Team, IReadOnlyList<IWorkerSpec> Workers)> _teams = new();

    public void SaveTeam(string run, long team, IReadOnlyList<IWorkerSpec> workers) => _teams[run] = (team, workers);

    public IWorkerSpec? LoadWorker(string run, long team, int worker) =>
        _teams.TryGetValue(run, out var saved) && saved.Team == team ? saved.Workers[worker] : null;
}
