using Pilm.Sparse.Graphs;

namespace Pilm.Sparse.Partitioning;

/// <summary>
/// Multilevel partitioning, after Karypis and Kumar, "Multilevel k-way Partitioning Scheme for Irregular
/// Graphs": shrink the graph, cut the small one by recursive bisection, and refine on the way back.
/// It needs no coordinates, and the same graph always gives the same parts.
/// </summary>
internal static class Partitioner
{
    /// <summary>How much heavier than its share a part may grow.</summary>
    private const double Imbalance = 0.03;

    private const int CoarseVerticesPerPart = 60;
    private const int GrowthAttempts = 4;
    private const int VerticesForAllAttempts = 80_000;

    /// <summary>The part of each vertex. A part may stay empty when there are few vertices to a part.</summary>
    public static int[] Partition(Graph graph, int parts)
    {
        if (parts == 1)
            return new int[graph.VertexCount];
        var unit = new WeightedGraph(graph, Indices.Filled(graph.VertexCount, 1), null);
        var random = new SeededRandom(parts);
        long[] capacity = [.. Enumerable.Repeat(Capacity(unit, 1.0 / parts, Imbalance), parts)];
        int[] Attempt() => Multilevel(unit, capacity, coarsest => BisectRecursively(coarsest, parts, random));

        // A small graph has few cuts to average its luck over, and is cheap to cut again.
        int attempts = Math.Clamp(VerticesForAllAttempts / Math.Max(1, graph.VertexCount), 1, GrowthAttempts);
        return attempts == 1
            ? Attempt()
            : Enumerable.Range(0, attempts).Select(_ => Attempt()).MinBy(part => graph.Cut(part))!;
    }

    private static long Capacity(WeightedGraph graph, double share, double imbalance) =>
        (long)Math.Ceiling(graph.TotalWeight * share * (1 + imbalance));

    private static int[] Multilevel(WeightedGraph graph, long[] capacity, Func<WeightedGraph, int[]> cutCoarsest)
    {
        long smallEnough = (long)CoarseVerticesPerPart * capacity.Length;
        int[]? part = null;
        if (graph.VertexCount > smallEnough)
        {
            var (coarse, clusterOf) = Coarsening.Shrink(graph, (int)(2 * graph.TotalWeight / smallEnough));
            if (coarse.VertexCount < 0.9 * graph.VertexCount)
                part = Indices.Gather(Multilevel(coarse, capacity, cutCoarsest), clusterOf);
        }
        part ??= cutCoarsest(graph);
        Refinement.Improve(graph, part, capacity);
        return part;
    }

    private static int[] BisectRecursively(WeightedGraph graph, int parts, SeededRandom random)
    {
        if (parts == 1)
            return new int[graph.VertexCount];
        if (graph.VertexCount <= parts)
            return Indices.Identity(graph.VertexCount);

        int[] partsOnSide = [parts / 2, parts - parts / 2];
        double share = (double)partsOnSide[0] / parts;
        long[] capacity = [Capacity(graph, share, Imbalance / 3), Capacity(graph, 1 - share, Imbalance / 3)];
        IndexLists sides = Indices.GroupByKey(
            Multilevel(graph, capacity, small => BestGrowth(small, share, capacity, random)),
            2
        );

        var part = new int[graph.VertexCount];
        for (int side = 0; side < 2; side++)
        {
            int[] inner = BisectRecursively(graph.Induced(sides[side]), partsOnSide[side], random);
            for (int i = 0; i < inner.Length; i++)
                part[sides[side][i]] = inner[i] + side * partsOnSide[0];
        }
        return part;
    }

    private static int[] BestGrowth(WeightedGraph graph, double share, long[] capacity, SeededRandom random) =>
        Enumerable
            .Range(0, GrowthAttempts)
            .Select(_ => Grow(graph, share, random.Next(graph.VertexCount)))
            .MinBy(side => Refinement.Improve(graph, side, capacity))!;

    // Breadth first from the seed until side 0 has its share, jumping on when a component runs out.
    private static int[] Grow(WeightedGraph graph, double share, int seed)
    {
        int[] side = Indices.Filled(graph.VertexCount, 1);
        var front = new Queue<int>();
        double missing = graph.TotalWeight * share;
        while (true)
        {
            if (!front.TryDequeue(out int v))
                v = seed++ % graph.VertexCount;
            if (side[v] == 0)
                continue;
            if (missing < graph.VertexWeight[v] / 2.0)
                return side;
            side[v] = 0;
            missing -= graph.VertexWeight[v];
            foreach (int w in graph.Shape.Neighbours(v))
                front.Enqueue(w);
        }
    }
}
