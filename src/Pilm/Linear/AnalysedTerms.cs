using Pilm.Model;
using Pilm.Sparse;
using Pilm.Sparse.Cholesky;
using Pilm.Sparse.Graphs;

namespace Pilm.Linear;

/// <summary>Terms renumbered into elimination order, with their normal equations and their factor's plan.</summary>
internal sealed class AnalysedTerms
{
    private readonly TermBatch[] _stored;

    /// <param name="sizes">The size of each variable.</param>
    /// <param name="batches">The terms.</param>
    /// <param name="graph">Holds at least the terms' edges.</param>
    /// <param name="eliminationOrder">Of the variables to be factorised, which are the first.</param>
    /// <param name="kept">How many of those, counted from the last, stay in a Schur complement.</param>
    /// <param name="elements">The variables of each dense matrix that is added, in the order of elimination.</param>
    public AnalysedTerms(
        int[] sizes,
        TermBatch[] batches,
        Graph graph,
        int[] eliminationOrder,
        int kept = 0,
        int[][]? elements = null
    )
    {
        var tree = SupernodeTree.Of(graph, sizes, eliminationOrder, kept);
        int[] order = [.. tree.Order, .. Enumerable.Range(tree.Order.Length, sizes.Length - tree.Order.Length)];
        var matrix = new BlockMatrix(graph, sizes, order);
        Permutation = Indices.Inverse(order);
        _stored = Array.ConvertAll(batches, Renumbered);
        Batches = [.. _stored];
        Normal = new NormalEquations(matrix, Batches);
        Plan = new FrontPlan(
            matrix,
            tree,
            Array.ConvertAll(elements ?? [], members => Indices.Gather(Permutation, members))
        );
    }

    /// <summary>The new number of each variable.</summary>
    public int[] Permutation { get; }

    public TermBatch[] Batches { get; }

    public NormalEquations Normal { get; }

    public FrontPlan Plan { get; }

    /// <summary>That of the normal matrix, and so the one for its factor.</summary>
    public FactorPrecision Precision =>
        Normal.Matrix.LowParts is null ? FactorPrecision.Double : FactorPrecision.Extended;

    /// <summary>Orders the first <paramref name="solved"/> variables for a small factor. The others are held.</summary>
    public static AnalysedTerms Of(
        int[] sizes,
        int solved,
        TermBatch[] batches,
        Ordering ordering = Ordering.MinimumDegree
    )
    {
        Graph graph = Problem.GraphOf(batches, sizes.Length);
        int[] order = ordering switch
        {
            Ordering.MinimumDegree => MinimumDegree.Order(graph, solved),
            Ordering.IndependentSetFirst => MinimumDegree.SchurOrder(graph, solved),
        };
        return new AnalysedTerms(sizes, batches, graph, order);
    }

    /// <summary>Gives the matrix the digits that its shape needs, before it is first filled.</summary>
    public void ChoosePrecision(Elongation elongation)
    {
        if (Remoteness.PrecisionFor(elongation, Plan) == FactorPrecision.Extended)
            Normal.Matrix.LowParts = new double[Normal.Matrix.Values.Length];
    }

    /// <summary>In place, so that all who hold <see cref="Batches"/> follow. The analysis stands.</summary>
    public void Reweight(WeightChange[] changes)
    {
        for (int b = 0; b < Batches.Length; b++)
            Batches[b] = changes[b].ApplyTo(_stored[b]);
    }

    private TermBatch Renumbered(TermBatch batch) =>
        batch with
        {
            Variables = Indices.Gather(Permutation, batch.Variables),
        };
}

/// <summary>The order in which variables are eliminated.</summary>
internal enum Ordering
{
    MinimumDegree,

    /// <summary>Variables that share no term, then their Schur complement by minimum degree.</summary>
    IndependentSetFirst,
}
