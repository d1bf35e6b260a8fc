using Pilm.Model;
using Pilm.Sparse;
using Pilm.Sparse.Cholesky;
using Pilm.Sparse.Graphs;

namespace Pilm.Linear;

/// <summary>
/// For a few variables of one size, which are kept, followed by many of three unknowns, which are eliminated, where
/// each term joins one of each: cameras and points, for example. A front for every eliminated variable would cost
/// more than its arithmetic, so they all go straight into one dense Schur complement.
/// </summary>
internal sealed class DenseSchurModel : LinearModel
{
    // Each chunk has a dense matrix of its own. Their number is fixed, so that no sum depends on the threads.
    private const int ChunkCount = 4;

    // Keeps each of those matrices within 13 MB.
    private const int MaxKeptUnknowns = 1800;

    private readonly SchurChunk[] _chunks = new SchurChunk[ChunkCount];
    private readonly BlockMatrix _complement;
    private readonly CholeskyFactor _factor;
    private readonly int _threads;

    private DenseSchurModel(Problem problem, int keptCount, int threads)
        : base(problem)
    {
        _threads = threads;
        int[] sizes = problem.Sizes[..keptCount];
        int[] order = Indices.Identity(keptCount);
        Graph graph = Graph.FromCliques(keptCount, [new Cliques(order, keptCount)]);
        _complement = new BlockMatrix(graph, sizes, order);
        var plan = new FrontPlan(_complement, SupernodeTree.Of(graph, sizes, order));
        _factor = CholeskyFactor.Create(plan, FactorPrecision.Double).With(Crew.Of(threads));
        SplitIntoChunks(problem.Batches[0], keptCount);
    }

    /// <summary>Null for a problem of any other shape.</summary>
    public static DenseSchurModel? For(Problem problem, int threads)
    {
        if (problem.Batches is not [TermBatch terms] || problem.IsFixed.Contains(true))
            return null;
        if (terms.Kind.Sizes is not [int keptSize, SchurChunk.Size] || terms.Kind.Rows > SchurChunk.Size)
            return null;

        int keptCount = 0;
        int firstEliminated = problem.VariableCount;
        for (int at = 0; at < terms.Variables.Length; at += 2)
        {
            keptCount = Math.Max(keptCount, terms.Variables[at] + 1);
            firstEliminated = Math.Min(firstEliminated, terms.Variables[at + 1]);
        }

        bool keptComeFirst = keptCount > 0 && keptCount <= firstEliminated;
        bool keptAreFew = (long)keptCount * keptSize <= MaxKeptUnknowns;
        bool sizesAreUniform =
            !problem.Sizes.AsSpan(0, keptCount).ContainsAnyExcept(keptSize)
            && !problem.Sizes.AsSpan(keptCount).ContainsAnyExcept(SchurChunk.Size);
        return keptComeFirst && keptAreFew && sizesAreUniform ? new DenseSchurModel(problem, keptCount, threads) : null;
    }

    public override Fit Evaluate(double[] x)
    {
        Fit[] fits = Threads.Map(ChunkCount, _threads, chunk => Fit.Of([_chunks[chunk].Terms], Problem.Offset, x));
        return fits.Aggregate((sum, fit) => sum + fit);
    }

    public override void Linearise(double[] x)
    {
        Array.Clear(Gradient);
        Array.Clear(Diagonal);
        Threads.For(ChunkCount, _threads, chunk => _chunks[chunk].Linearise(x));
        foreach (SchurChunk chunk in _chunks)
            chunk.AddKeptSums();
    }

    public override double[]? Solve(double[] damping)
    {
        bool[] isDefinite = Threads.Map(ChunkCount, _threads, chunk => _chunks[chunk].Eliminate(damping));
        if (isDefinite.Contains(false))
            return null;

        var step = new double[damping.Length];
        Array.Clear(_complement.Values);
        foreach (SchurChunk chunk in _chunks)
            chunk.AddComplement(step);
        if (!_factor.Factorise(_complement, damping.AsSpan(0, _complement.Dimension)))
            return null;

        _factor.Solve(step);
        Threads.For(ChunkCount, _threads, chunk => _chunks[chunk].BackSubstitute(step));
        return step;
    }

    // Each chunk takes consecutive eliminated variables, with about an equal number of terms.
    private void SplitIntoChunks(TermBatch terms, int keptCount)
    {
        var eliminatedOfTerm = new int[terms.Count];
        for (int term = 0; term < terms.Count; term++)
            eliminatedOfTerm[term] = terms.Variables[2 * term + 1];
        IndexLists termsOf = Indices.GroupByKey(eliminatedOfTerm, Problem.VariableCount);
        int[] sameNumbers = Indices.Identity(Problem.VariableCount);

        int first = keptCount;
        for (int chunk = 0; chunk < ChunkCount; chunk++)
        {
            long lastStart = (chunk + 1L) * terms.Count / ChunkCount;
            int end = first;
            while (end < termsOf.Count && termsOf.Start[end] <= lastStart)
                end++;

            TermBatch own = terms.Select(termsOf.Items.AsSpan(termsOf.Start[first]..termsOf.Start[end]), sameNumbers);
            _chunks[chunk] = new SchurChunk(this, own, first, termsOf.Start[first..(end + 1)], _complement);
            first = end;
        }
    }
}
