using System.Collections.Immutable;
using System.Globalization;
using Akka.Actor;
using Akka.Cluster;
using Akka.Cluster.Sharding;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Wire;
using Allocations = System.Collections.Immutable.IImmutableDictionary<
    Akka.Actor.IActorRef,
    System.Collections.Immutable.IImmutableList<string>
>;

namespace Pilm.Cluster.Nodes;

/// <summary>
/// Gives each node a stretch of the <see cref="Shards"/>, in order of age. Counting shards, as Akka's own strategy
/// does, would leave a run of four blocks wherever its four shards happened to be, and part neighbours.
/// </summary>
internal sealed class EvenAllocation(Akka.Cluster.Cluster cluster)
    : IShardAllocationStrategy,
        IMessageExtractor,
        IPlacement
{
    public string? EntityId(object message) => message is IForWorker addressed ? WorkerEntity.IdOf(addressed) : null;

    public object EntityMessage(object message) => message;

    public string? ShardId(object message) => EntityId(message) is { } id ? ShardId(id) : null;

    public string ShardId(string entityId, object? messageHint = null) => entityId[(entityId.LastIndexOf('-') + 1)..];

    public Address[] Nodes()
    {
        var up = cluster.State.Members.Where(member => member.Status == MemberStatus.Up);
        return [.. up.Order(Member.AgeOrdering).Select(member => member.Address)];
    }

    public Task<IActorRef> AllocateShard(IActorRef requester, string shardId, Allocations currentShardAllocations)
    {
        List<IActorRef> regions = RegionsByAge(currentShardAllocations);
        return Task.FromResult(regions.Count == 0 ? requester : HomeOf(shardId, regions));
    }

    public Task<IImmutableSet<string>> Rebalance(
        Allocations currentShardAllocations,
        IImmutableSet<string> rebalanceInProgress
    )
    {
        List<IActorRef> regions = RegionsByAge(currentShardAllocations);

        // A hand-over needs every region's consent, and would be wasted while the membership is still changing.
        bool isSettled =
            cluster.State.Unreachable.IsEmpty
            && regions.Count == cluster.State.Members.Count
            && rebalanceInProgress.Count == 0;
        List<string> misplaced = [];
        if (isSettled)
        {
            foreach (var (region, shards) in currentShardAllocations)
                misplaced.AddRange(shards.Where(shard => !HomeOf(shard, regions).Equals(region)));
        }
        return Task.FromResult<IImmutableSet<string>>(misplaced.ToImmutableHashSet());
    }

    private static IActorRef HomeOf(string shardId, List<IActorRef> regions) =>
        regions[Shards.NodeOf(int.Parse(shardId, CultureInfo.InvariantCulture), regions.Count)];

    private List<IActorRef> RegionsByAge(Allocations allocations) =>
        [.. Nodes().SelectMany(node => allocations.Keys.Where(region => AddressOf(region) == node))];

    private Address AddressOf(IActorRef region) =>
        region.Path.Address.HasLocalScope ? cluster.SelfAddress : region.Path.Address;
}
