using Pilm.Sparse.Graphs;

namespace Pilm.Sparse.Partitioning;

/// <summary>
/// Multilevel partitioning, after Karypis and Kumar, "Multilevel k-way Partitioning Scheme for Irregular
/// Graphs": coarsen the graph, partition the coarsest by recursive bisection, and refine while uncoarsening.
/// It needs no coordinates, and the same graph always gives the same parts.
/// </summary>
internal static class Partitioner
{
    // How much heavier than the mean a part may grow. Some slack lets refinement move vertices at all.
    private const double Imbalance = 0.03;

    // Tighter, because the imbalances of nested bisections multiply.
    private const double BisectionImbalance = Imbalance / 3;

    // Few enough to bisect cheaply, and enough to balance the parts.
    private const int CoarsestVerticesPerPart = 60;

    // In mean weights of a coarsest vertex. Heavier clusters would be hard to balance.
    private const int MaxClusterWeightFactor = 2;

    // A level that keeps more of its vertices than this has stalled, and is not worth refining.
    private const double MaxCoarseningRatio = 0.9;

    // Graph growing depends on its seed vertex, so the best of a few is taken.
    private const int GrowingTrials = 4;

    // A small graph has few cuts to average its luck over, and is cheap to partition again.
    private const int MaxAttempts = 4;
    private const int VertexBudgetForAttempts = 80_000;

    /// <summary>The part of each vertex. A part may stay empty when there are few vertices to a part.</summary>
    public static int[] Partition(Graph graph, int parts)
    {
        if (parts == 1)
            return new int[graph.VertexCount];
        var finest = new WeightedGraph(graph, Indices.Filled(graph.VertexCount, 1), null);
        var random = new SeededRandom(parts);
        long[] maxWeight = [.. Enumerable.Repeat(MaxWeight(finest, 1.0 / parts, Imbalance), parts)];
        int[] Attempt() => Multilevel(finest, maxWeight, coarsest => BisectRecursively(coarsest, parts, random));

        int attempts = Math.Clamp(VertexBudgetForAttempts / Math.Max(1, graph.VertexCount), 1, MaxAttempts);
        if (attempts == 1)
            return Attempt();
        return Enumerable.Range(0, attempts).Select(_ => Attempt()).MinBy(part => graph.Cut(part))!;
    }

    private static long MaxWeight(WeightedGraph graph, double fraction, double imbalance) =>
        (long)Math.Ceiling(graph.TotalWeight * fraction * (1 + imbalance));

    private static int[] Multilevel(WeightedGraph graph, long[] maxWeight, Func<WeightedGraph, int[]> initialPartition)
    {
        long coarsestSize = (long)CoarsestVerticesPerPart * maxWeight.Length;
        int[]? part = null;
        if (graph.VertexCount > coarsestSize)
        {
            int maxClusterWeight = (int)(MaxClusterWeightFactor * graph.TotalWeight / coarsestSize);
            var (coarse, clusterOf) = Coarsening.Coarsen(graph, maxClusterWeight);
            if (coarse.VertexCount < MaxCoarseningRatio * graph.VertexCount)
            {
                int[] coarsePart = Multilevel(coarse, maxWeight, initialPartition);
                part = Indices.Gather(coarsePart, clusterOf);
            }
        }
        part ??= initialPartition(graph);
        Refinement.Refine(graph, part, maxWeight);
        return part;
    }

    private static int[] BisectRecursively(WeightedGraph graph, int parts, SeededRandom random)
    {
        if (parts == 1)
            return new int[graph.VertexCount];
        if (graph.VertexCount <= parts)
            return Indices.Identity(graph.VertexCount);

        int[] partsOnSide = [parts / 2, parts - parts / 2];
        double fraction = (double)partsOnSide[0] / parts;
        long[] maxWeight =
        [
            MaxWeight(graph, fraction, BisectionImbalance),
            MaxWeight(graph, 1 - fraction, BisectionImbalance),
        ];
        int[] sideOf = Multilevel(graph, maxWeight, coarsest => BestBisection(coarsest, fraction, maxWeight, random));
        IndexLists sides = Indices.GroupByKey(sideOf, 2);

        var part = new int[graph.VertexCount];
        for (int side = 0; side < 2; side++)
        {
            ReadOnlySpan<int> vertices = sides[side];
            int[] partInSide = BisectRecursively(graph.Induced(vertices), partsOnSide[side], random);
            int firstPart = side * partsOnSide[0];
            for (int i = 0; i < vertices.Length; i++)
                part[vertices[i]] = firstPart + partInSide[i];
        }
        return part;
    }

    private static int[] BestBisection(WeightedGraph graph, double fraction, long[] maxWeight, SeededRandom random)
    {
        int[] best = [];
        long bestCut = long.MaxValue;
        for (int trial = 0; trial < GrowingTrials; trial++)
        {
            int[] side = GrowRegion(graph, fraction, random.Next(graph.VertexCount));
            long cut = Refinement.Refine(graph, side, maxWeight);
            if (cut < bestCut)
            {
                best = side;
                bestCut = cut;
            }
        }
        return best;
    }

    // Graph growing: breadth first from the seed until side 0 has its fraction of the weight.
    // When a component runs out, the vertices after the seed start new ones.
    private static int[] GrowRegion(WeightedGraph graph, double fraction, int seed)
    {
        int[] side = Indices.Filled(graph.VertexCount, 1);
        var frontier = new Queue<int>();
        double missingWeight = graph.TotalWeight * fraction;
        while (true)
        {
            if (!frontier.TryDequeue(out int v))
            {
                v = seed % graph.VertexCount;
                seed++;
            }
            if (side[v] == 0)
                continue;
            if (missingWeight < graph.VertexWeight[v] / 2.0)
                return side;
            side[v] = 0;
            missingWeight -= graph.VertexWeight[v];
            foreach (int w in graph.Structure.Neighbours(v))
                frontier.Enqueue(w);
        }
    }
}
