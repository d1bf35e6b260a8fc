using Pilm.Sparse.Graphs;

namespace Pilm.Sparse.Partitioning;

/// <summary>Shrinks a graph by merging tightly joined vertices.</summary>
internal static class Coarsening
{
    /// <summary>The smaller graph, and for each vertex the one that it became part of.</summary>
    public static (WeightedGraph Coarse, int[] ClusterOf) Shrink(WeightedGraph graph, int heaviestCluster)
    {
        var (clusterOf, weights) = Cluster(graph, heaviestCluster);
        return (Contract(graph, clusterOf, weights), clusterOf);
    }

    // Each free vertex joins the neighbour or neighbouring cluster with the most edge weight per vertex weight.
    // That shrinks a level about threefold, where a matching manages less than twofold.
    private static (int[] ClusterOf, int[] Weights) Cluster(WeightedGraph graph, int heaviestCluster)
    {
        int count = graph.VertexCount;
        int[] start = graph.Shape.Start,
            adjacent = graph.Shape.Adjacent;
        int[] leader = Indices.Identity(count),
            weight = [.. graph.VertexWeight],
            pull = new int[count];
        int lastLoner = -1;
        for (int v = 0; v < count; v++)
        {
            int own = graph.VertexWeight[v];
            if (leader[v] != v || weight[v] != own)
                continue;

            for (int arc = start[v]; arc < start[v + 1]; arc++)
                pull[leader[adjacent[arc]]] += graph.ArcWeight(arc);
            int best = -1;
            long bestPull = 0,
                bestWeight = 1;
            for (int arc = start[v]; arc < start[v + 1]; arc++)
            {
                int candidate = leader[adjacent[arc]];
                if (
                    pull[candidate] * bestWeight > bestPull * weight[candidate]
                    && weight[candidate] + own <= heaviestCluster
                )
                    (best, bestPull, bestWeight) = (candidate, pull[candidate], weight[candidate]);
                pull[candidate] = 0;
            }

            // Vertices without edges pair off, or they would never shrink.
            if (start[v] == start[v + 1])
                (best, lastLoner) =
                    lastLoner >= 0 && weight[lastLoner] + own <= heaviestCluster ? (lastLoner, -1) : (-1, v);
            if (best < 0)
                continue;
            leader[v] = best;
            weight[best] += own;
        }

        int clusters = 0;
        int[] number = pull;
        for (int v = 0; v < count; v++)
        {
            if (leader[v] != v)
                continue;
            weight[clusters] = weight[v];
            number[v] = clusters++;
        }
        for (int v = 0; v < count; v++)
            leader[v] = number[leader[v]];
        return (leader, weight[..clusters]);
    }

    private static WeightedGraph Contract(WeightedGraph graph, int[] clusterOf, int[] weights)
    {
        int[] fineStart = graph.Shape.Start,
            fineAdjacent = graph.Shape.Adjacent;
        IndexLists members = Indices.GroupByKey(clusterOf, weights.Length);
        int[] start = new int[weights.Length + 1],
            pull = new int[weights.Length];
        int[] adjacent = GC.AllocateUninitializedArray<int>(graph.Shape.ArcCount + 1);
        int[] arcWeight = GC.AllocateUninitializedArray<int>(graph.Shape.ArcCount);
        int arcs = 0;
        for (int cluster = 0; cluster < weights.Length; cluster++)
        {
            pull[cluster] = 1;
            foreach (int v in members[cluster])
            {
                for (int arc = fineStart[v]; arc < fineStart[v + 1]; arc++)
                {
                    int other = clusterOf[fineAdjacent[arc]];
                    adjacent[arcs] = other;
                    arcs += pull[other] == 0 ? 1 : 0;
                    pull[other] += graph.ArcWeight(arc);
                }
            }
            for (int arc = start[cluster]; arc < arcs; arc++)
                (arcWeight[arc], pull[adjacent[arc]]) = (pull[adjacent[arc]], 0);
            pull[cluster] = 0;
            start[cluster + 1] = arcs;
        }
        return new WeightedGraph(new Graph(start, adjacent), weights, arcWeight);
    }
}
