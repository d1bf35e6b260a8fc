using Pilm.Sparse;
using Pilm.Sparse.Graphs;

namespace Pilm.Model;

/// <summary>A problem renumbered so that neighbours lie together in memory, with the fixed variables last.</summary>
internal sealed class OrderedProblem
{
    public OrderedProblem(Problem problem, int threads)
    {
        int[] nearby = problem.Places is { } places
            ? SpaceFillingOrder.Of(places)
            : Indices.Identity(problem.VariableCount);
        IndexLists freeThenFixed = Indices.GroupByKey(Array.ConvertAll(nearby, v => problem.IsFixed[v] ? 1 : 0), 2);
        Original = Indices.Gather(nearby, freeThenFixed.Items);
        FreeCount = freeThenFixed.Start[1];
        Sizes = Indices.Gather(problem.Sizes, Original);

        int[] rank = Indices.Inverse(Original);
        Batches = new TermBatch[problem.Batches.Length];
        Threads.For(Batches.Length, threads, b =>
        {
            // Coarse buckets are local enough, and their counters stay in the cache.
            int[] buckets = problem.Batches[b].LowestRanks(rank);
            int bucketCount = Math.Max(1, buckets.Length / 64);
            foreach (ref int bucket in buckets.AsSpan())
                bucket = (int)((long)bucket * bucketCount / rank.Length);
            Batches[b] = problem.Batches[b].Select(Indices.GroupByKey(buckets, bucketCount).Items, rank);
        });
        Graph = Problem.GraphOf(Batches, FreeCount);
    }

    /// <summary>The problem's own number for each variable.</summary>
    public int[] Original { get; }

    public int FreeCount { get; }

    public int[] Sizes { get; }

    public TermBatch[] Batches { get; }

    /// <summary>Of the free variables.</summary>
    public Graph Graph { get; }
}
