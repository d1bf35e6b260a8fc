using Pilm.Sparse;
using Pilm.Sparse.Graphs;

namespace Pilm.Model;

/// <summary>Where one of a worker's batches comes from: the problem's batch, and its terms there.</summary>
internal sealed record TermSource(int Batch, int[] Terms);

/// <summary>A problem renumbered so that neighbours lie together in memory, with the fixed variables last.</summary>
internal sealed class OrderedProblem
{
    // Terms are sorted into buckets only. Coarse ones are local enough, and their counters stay in the cache.
    private const int TermsPerBucket = 64;

    // Fewer are sorted sooner than a thread starts.
    private const int MinResidualsForThreads = 20_000;

    // The problem's own number for each term of each batch.
    private readonly int[][] _originalTerms;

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
        threads = problem.ResidualCount < MinResidualsForThreads ? 1 : threads;
        int[][] lowest = Array.ConvertAll(problem.Batches, batch => batch.LowestRanks(rank, threads));
        _originalTerms = Threads.Map(lowest.Length, threads, b => OrderOfTerms(lowest[b], rank.Length));
        Shapes = new TermBatch[lowest.Length];
        foreach (var (b, batch) in problem.Batches.Index())
            Shapes[b] = batch with { Variables = batch.VariablesOf(_originalTerms[b], rank, threads), Data = [] };
        Graph = Problem.GraphOf(Shapes, FreeCount);
        WantedPairs = Indices.Gather(rank, problem.WantedPairs);
        Source = problem;
    }

    /// <summary>The problem in its own numbering.</summary>
    public Problem Source { get; }

    /// <summary>The problem's own number for each variable.</summary>
    public int[] Original { get; }

    public int FreeCount { get; }

    public int[] Sizes { get; }

    /// <summary>The batches without their numbers, which cutting has no use for.</summary>
    public TermBatch[] Shapes { get; }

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
                [new Cliques(WantedPairs, Size: 2), .. Shapes.Select(batch => batch.Cliques)]
            );

    /// <summary>With their numbers.</summary>
    public TermBatch[] Batches()
    {
        var batches = new TermBatch[Shapes.Length];
        for (int b = 0; b < batches.Length; b++)
            batches[b] = Shapes[b] with { Data = Source.Batches[b].DataOf(_originalTerms[b]) };
        return batches;
    }

    /// <summary>Some terms with their numbers, and where they lie in the source.</summary>
    /// <param name="batches">The numbers of those that have any of them.</param>
    /// <param name="terms">For each of those.</param>
    /// <param name="firstVariables">See <see cref="Subproblem.Of"/>.</param>
    /// <param name="local">Likewise.</param>
    public (Subproblem Part, TermSource[] Sources) Extract(
        int[] batches,
        int[][] terms,
        int[] firstVariables,
        int[] local
    )
    {
        var sources = new TermSource[batches.Length];
        for (int i = 0; i < batches.Length; i++)
            sources[i] = new TermSource(batches[i], Indices.Gather(_originalTerms[batches[i]], terms[i]));
        Subproblem part = Subproblem.Of(Indices.Gather(Shapes, batches), terms, firstVariables, local, DataOf);
        return (part, sources);

        double[] DataOf(int i) => Source.Batches[batches[i]].DataOf(sources[i].Terms);
    }

    private static int[] OrderOfTerms(int[] lowestRanks, int variableCount)
    {
        int bucketCount = Math.Max(1, lowestRanks.Length / TermsPerBucket);
        foreach (ref int bucket in lowestRanks.AsSpan())
            bucket = (int)((long)bucket * bucketCount / variableCount);
        return Indices.GroupByKey(lowestRanks, bucketCount).Items;
    }
}
