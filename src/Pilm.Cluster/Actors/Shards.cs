using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Actors;

/// <summary>
/// A team is spread evenly over the shards, and each node holds one stretch of them. Workers with close numbers are
/// close in the network too, so most of what they tell each other stays within a node.
/// </summary>
internal static class Shards
{
    // Divides evenly among most small numbers of nodes.
    private const int Count = 960;

    public static int Of(Attempt attempt, int worker) => (int)((long)worker * Count / attempt.TeamSize);

    public static int NodeOf(int shard, int nodeCount) => shard * nodeCount / Count;
}
