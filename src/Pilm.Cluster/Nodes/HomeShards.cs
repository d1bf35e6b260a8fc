using System.Collections.Immutable;
using Akka.Actor;
using Akka.Cluster.Sharding;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Wire;
using Allocations = System.Collections.Immutable.IImmutableDictionary<
    Akka.Actor.IActorRef,
    System.Collections.Immutable.IImmutableList<string>
>;

namespace Pilm.Cluster.Nodes;

/// <summary>
/// Each node has one shard, with the workers that are dealt to it. Their messages go straight to its own region, so a
/// shard stays where it is first asked for, and workers are reached while the shards' coordinator changes nodes.
/// </summary>
internal sealed class HomeShards(Akka.Cluster.Cluster cluster) : IShardAllocationStrategy, IMessageExtractor, IPlacement
{
    public string? EntityId(object message) => message is IForWorker addressed ? WorkerEntity.IdOf(addressed) : null;

    // Akka hands the shard of a node that leaves to another, which has no room set aside for its blocks. But it also
    // forgets the region of a node that has refused a connection, and then that node's workers have no other place.
    public object EntityMessage(object message) =>
        message is IForWorker stray && stray.Home != cluster.SelfUniqueAddress.Uid && !IsUp(stray.Home)
            ? new Release(stray.Attempt, stray.Worker)
            : message;

    /// <summary>A shard that has started stays with its node, even if its region is forgotten later.</summary>
    public void StartOwnShard(IActorRef region)
    {
        Homes here = Homes.From([cluster.SelfUniqueAddress.Uid]);
        region.Tell(new Release(new Attempt(Run: "", Number: 0, Team: 0, TeamSize: 1) { Homes = here }, Worker: 0));
    }

    public string? ShardId(object message) => EntityId(message) is { } id ? ShardId(id) : null;

    public string ShardId(string entityId, object? messageHint = null) => entityId[(entityId.LastIndexOf('@') + 1)..];

    public Address? AddressOf(int node) =>
        cluster.State.Members.FirstOrDefault(member => member.UniqueAddress.Uid == node)?.Address;

    public Task<IActorRef> AllocateShard(IActorRef requester, string shardId, Allocations currentShardAllocations) =>
        Task.FromResult(
            currentShardAllocations.ContainsKey(requester) ? requester : currentShardAllocations.Keys.First()
        );

    public Task<IImmutableSet<string>> Rebalance(
        Allocations currentShardAllocations,
        IImmutableSet<string> rebalanceInProgress
    ) => Task.FromResult<IImmutableSet<string>>(ImmutableHashSet<string>.Empty);

    private bool IsUp(int node) =>
        cluster.State.Members.Any(member =>
            member.UniqueAddress.Uid == node && member.Status == Akka.Cluster.MemberStatus.Up
        );
}
