using System.Collections.Concurrent;
using Akka.Actor;
using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Actors;

/// <summary>The workers in this process that hold a block, and the attempt that each serves.</summary>
internal sealed class LoadedWorkers
{
    private readonly ConcurrentDictionary<(Attempt Attempt, int Worker), IActorRef> _entities = new();

    public int Count => _entities.Count;

    public IActorRef? Find(Attempt attempt, int worker) => _entities.GetValueOrDefault((attempt, worker));

    /// <summary>Those of the attempt's team, whatever attempt they serve.</summary>
    public int[] OfTeam(Attempt attempt)
    {
        var held = _entities.Keys.Where(key => key.Attempt.Run == attempt.Run && key.Attempt.Team == attempt.Team);
        return [.. held.Select(key => key.Worker)];
    }

    public void Add(Attempt attempt, int worker, IActorRef entity) => _entities[(attempt, worker)] = entity;

    public void Remove(Attempt attempt, int worker) => _entities.TryRemove((attempt, worker), out _);

    /// <summary>An earlier master may have died without releasing them. Those that are adopted stay.</summary>
    public void ReleaseEarlierTeams(Attempt current)
    {
        foreach (var ((attempt, worker), entity) in _entities)
        {
            if (attempt.Run == current.Run && attempt.Team != current.Team && current.IsOfEarlierMaster(attempt.Number))
                entity.Tell(new Release(attempt, worker), ActorRefs.NoSender);
        }
    }
}
