using System.Collections.Concurrent;
using Pilm.Cluster.Storage;
using Pilm.Distribution;

namespace Pilm.Cluster.Hosting;

/// <summary>One process loses its workers only all together, and then cuts its blocks again from the job.</summary>
internal sealed class MemoryBlockStore : IBlockStore
{
    private readonly ConcurrentDictionary<(string Run, long Team), IReadOnlyList<IWorkerSpec>> _teams = new();

    public void SaveTeam(string run, long team, IReadOnlyList<IWorkerSpec> workers, IReadOnlyCollection<long> kept)
    {
        foreach (var earlier in _teams.Keys.Where(key => key.Run == run && !kept.Contains(key.Team)))
            _teams.TryRemove(earlier, out _);
        _teams[(run, team)] = workers;
    }

    public IWorkerSpec? LoadWorker(string run, long team, int worker) => _teams.GetValueOrDefault((run, team))?[worker];
}
