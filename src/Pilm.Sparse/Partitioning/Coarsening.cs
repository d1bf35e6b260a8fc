using Pilm.Sparse.Graphs;

namespace Pilm.Sparse.Partitioning;

/// <summary>One level of coarsening: tightly joined vertices are clustered, and each cluster is contracted.</summary>
internal static class Coarsening
{
    /// <summary>The coarser graph, and for each vertex the one that it became part of.</summary>
    public static (WeightedGraph Coarse, int[] ClusterOf) Coarsen(WeightedGraph graph, int maxClusterWeight)
    {
        var (leader, weight) = Cluster(graph, maxClusterWeight);
        var (clusterOf, clusterWeights) = NumberClusters(leader, weight);
        return (Contract(graph, clusterOf, clusterWeights), clusterOf);
    }

    // Each free vertex joins the neighbour or neighbouring cluster with the most edge weight per vertex weight.
    // That shrinks a level about threefold, where heavy-edge matching manages less than twofold.
    // A cluster is named by one of its vertices, its leader, and its weight is kept there.
    private static (int[] Leader, int[] Weight) Cluster(WeightedGraph graph, int maxClusterWeight)
    {
        int[] start = graph.Structure.Start;
        int[] adjacent = graph.Structure.Adjacent;
        int count = graph.VertexCount;
        int[] leader = Indices.Identity(count);
        int[] weight = [.. graph.VertexWeight];
        var connection = new int[count];
        int unpairedIsolated = -1;
        for (int v = 0; v < count; v++)
        {
            int ownWeight = graph.VertexWeight[v];
            if (leader[v] != v || weight[v] != ownWeight)
                continue;

            for (int arc = start[v]; arc < start[v + 1]; arc++)
                connection[leader[adjacent[arc]]] += graph.ArcWeight(arc);
            int best = -1;
            long bestConnection = 0;
            long bestWeight = 1;
            for (int arc = start[v]; arc < start[v + 1]; arc++)
            {
                int candidate = leader[adjacent[arc]];
                bool ratesHigher = connection[candidate] * bestWeight > bestConnection * weight[candidate];
                if (ratesHigher && weight[candidate] + ownWeight <= maxClusterWeight)
                {
                    best = candidate;
                    bestConnection = connection[candidate];
                    bestWeight = weight[candidate];
                }
                connection[candidate] = 0;
            }

            // Isolated vertices pair off, or they would never shrink.
            if (start[v] == start[v + 1])
            {
                bool canPair = unpairedIsolated >= 0 && weight[unpairedIsolated] + ownWeight <= maxClusterWeight;
                best = canPair ? unpairedIsolated : -1;
                unpairedIsolated = canPair ? -1 : v;
            }
            if (best < 0)
                continue;
            leader[v] = best;
            weight[best] += ownWeight;
        }
        return (leader, weight);
    }

    // Overwrites both arguments, which spares two arrays the size of the graph.
    private static (int[] ClusterOf, int[] Weights) NumberClusters(int[] leader, int[] weight)
    {
        int[] clusterOfLeader = GC.AllocateUninitializedArray<int>(leader.Length);
        int clusters = 0;
        for (int v = 0; v < leader.Length; v++)
        {
            if (leader[v] != v)
                continue;
            weight[clusters] = weight[v];
            clusterOfLeader[v] = clusters;
            clusters++;
        }
        for (int v = 0; v < leader.Length; v++)
            leader[v] = clusterOfLeader[leader[v]];
        return (leader, weight[..clusters]);
    }

    private static WeightedGraph Contract(WeightedGraph graph, int[] clusterOf, int[] weights)
    {
        int[] fineStart = graph.Structure.Start;
        int[] fineAdjacent = graph.Structure.Adjacent;
        IndexLists members = Indices.GroupByKey(clusterOf, weights.Length);
        var start = new int[weights.Length + 1];
        var connection = new int[weights.Length];
        int[] adjacent = GC.AllocateUninitializedArray<int>(graph.Structure.ArcCount + 1);
        int[] arcWeight = GC.AllocateUninitializedArray<int>(graph.Structure.ArcCount);
        int arcs = 0;
        for (int cluster = 0; cluster < weights.Length; cluster++)
        {
            // Marked as met already, so that the edges within it make no loop.
            connection[cluster] = 1;
            foreach (int v in members[cluster])
            {
                for (int arc = fineStart[v]; arc < fineStart[v + 1]; arc++)
                {
                    // Always written and kept only if new, because a branch here is unpredictable.
                    int other = clusterOf[fineAdjacent[arc]];
                    adjacent[arcs] = other;
                    arcs += connection[other] == 0 ? 1 : 0;
                    connection[other] += graph.ArcWeight(arc);
                }
            }
            for (int arc = start[cluster]; arc < arcs; arc++)
            {
                int other = adjacent[arc];
                arcWeight[arc] = connection[other];
                connection[other] = 0;
            }
            connection[cluster] = 0;
            start[cluster + 1] = arcs;
        }
        return new WeightedGraph(new Graph(start, adjacent), weights, arcWeight);
    }
}
