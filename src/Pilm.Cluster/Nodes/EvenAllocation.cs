using System.Collections.Immutable;
using System.Globalization;
using Akka.Actor;
using Akka.Cluster;
using Akka.Cluster.Sharding;
using Pilm.Cluster.Actors;
using Allocations = System.Collections.Immutable.IImmutableDictionary<
    Akka.Actor.IActorRef,
    System.Collections.Immutable.IImmutableList<string>
>;

namespace Pilm.Cluster.Nodes;

/// <summary>
/// Deals the shards round the nodes in order of age, and worker i of every run lives in shard i. Counting
/// shards, as Akka's own strategy does, would leave a run of four blocks wherever its four shards happened to be.
/// </summary>
internal sealed class EvenAllocation(Akka.Cluster.Cluster cluster) : IShardAllocationStrategy, IMessageExtractor
{
    private const int Shards = 960;

    public string? EntityId(object message) => message is IForWorker addressed ? WorkerEntity.IdOf(addressed) : null;

    public object EntityMessage(object message) => message;

    public string? ShardId(object message) => EntityId(message) is { } id ? ShardId(id) : null;

    public string ShardId(string entityId, object? messageHint = null) =>
        $"{Number(entityId[(entityId.LastIndexOf('-') + 1)..]) % Shards}";

    public Task<IActorRef> AllocateShard(IActorRef requester, string shardId, Allocations currentShardAllocations) =>
        Task.FromResult(
            InOrder(currentShardAllocations) is [_, ..] regions ? regions[Number(shardId) % regions.Length] : requester
        );

    public Task<IImmutableSet<string>> Rebalance(
        Allocations currentShardAllocations,
        IImmutableSet<string> rebalanceInProgress
    )
    {
        IActorRef[] regions = InOrder(currentShardAllocations);

        // A hand-over needs every region's consent, and would be wasted while the membership is still changing.
        bool isSettled =
            cluster.State.Unreachable.IsEmpty
            && regions.Length == cluster.State.Members.Count
            && rebalanceInProgress.Count == 0;
        var misplaced = currentShardAllocations.SelectMany(held =>
            held.Value.Where(shard => isSettled && !regions[Number(shard) % regions.Length].Equals(held.Key))
        );
        return Task.FromResult<IImmutableSet<string>>(misplaced.ToImmutableHashSet());
    }

    private static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);

    private IActorRef[] InOrder(Allocations allocations) =>
        [
            .. cluster
                .State.Members.Where(member => member.Status == MemberStatus.Up)
                .Order(Member.AgeOrdering)
                .SelectMany(member =>
                    allocations.Keys.Where(region =>
                        (region.Path.Address.HasLocalScope ? cluster.SelfAddress : region.Path.Address)
                        == member.Address
                    )
                ),
        ];
}
