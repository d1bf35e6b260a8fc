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

    // A worker lives where the middle of its share of the shards is.
    public static int Of(Attempt attempt, int worker) => (int)((worker + 0.5) * Count / attempt.TeamSize);

    public static int NodeOf(int shard, int nodeCount) => shard * nodeCount / Count;
}
