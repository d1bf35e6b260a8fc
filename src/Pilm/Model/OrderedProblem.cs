using Pilm.Sparse;
using Pilm.Sparse.Graphs;

namespace Pilm.Model;

/// <summary>A problem renumbered so that neighbours lie together in memory, with the fixed variables last.</summary>
internal sealed class OrderedProblem
{
    // Terms are sorted into buckets only. Coarse ones are local enough, and their counters stay in the cache.
    private const int TermsPerBucket = 64;

    // Fewer are sorted sooner than a thread starts.
    private const int MinResidualsForThreads = 20_000;

    public OrderedProblem(Problem problem, int threads)
    {
        int[] spatialOrder = problem.Positions is { } positions
            ? SpaceFillingOrder.Of(positions)
            : Indices.Identity(problem.VariableCount);
        int[] isFixed = Array.ConvertAll(spatialOrder, v => problem.IsFixed[v] ? 1 : 0);
        IndexLists freeThenFixed = Indices.GroupByKey(isFixed, 2);
        Original = Indices.Gather(spatialOrder, freeThenFixed.Items);
        FreeCount = freeThenFixed.Start[1];
        Sizes = Indices.Gather(problem.Sizes, Original);

        int[] rank = Indices.Inverse(Original);
        Batches = new TermBatch[problem.Batches.Length];
        OriginalTerms = new int[Batches.Length][];
        Threads.For(Batches.Length, problem.ResidualCount < MinResidualsForThreads ? 1 : threads, b =>
        {
            OriginalTerms[b] = OrderOfTerms(problem.Batches[b], rank);
            Batches[b] = problem.Batches[b].Select(OriginalTerms[b], rank);
        });
        Graph = Problem.GraphOf(Batches, FreeCount);
        WantedPairs = Indices.Gather(rank, problem.WantedPairs);
        Source = problem;
    }

    /// <summary>The problem in its own numbering.</summary>
    public Problem Source { get; }

    /// <summary>The problem's own number for each variable.</summary>
    public int[] Original { get; }

    /// <summary>The same for each term of each batch.</summary>
    public int[][] OriginalTerms { get; }

    public int FreeCount { get; }

    public int[] Sizes { get; }

    public TermBatch[] Batches { get; }

    /// <summary>Of the free variables.</summary>
    public Graph Graph { get; }

    /// <inheritdoc cref="Problem.WantedPairs"/>
    public int[] WantedPairs { get; init; }

    /// <summary>The pairs come first, so that one which a term joins anyway changes no order of neighbours.</summary>
    public Graph GraphWithPairs() =>
        WantedPairs.Length == 0
            ? Graph
            : Graph.FromCliques(
                FreeCount,
                [new Cliques(WantedPairs, Size: 2), .. Batches.Select(batch => batch.Cliques)]
            );

    private static int[] OrderOfTerms(TermBatch batch, int[] rank)
    {
        int[] buckets = batch.LowestRanks(rank);
        int bucketCount = Math.Max(1, buckets.Length / TermsPerBucket);
        foreach (ref int bucket in buckets.AsSpan())
            bucket = (int)((long)bucket * bucketCount / rank.Length);
        return Indices.GroupByKey(buckets, bucketCount).Items;
    }
}
