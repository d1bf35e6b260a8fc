using Pilm.Sparse;
using Pilm.Sparse.Cholesky;
using Pilm.Sparse.Graphs;

namespace Pilm.Model;

/// <summary>Terms renumbered into elimination order, with their normal equations and the plan of their factor.</summary>
internal sealed class AnalysedTerms
{
    /// <param name="sizes">The size of each variable.</param>
    /// <param name="solved">How many variables, counted from the first, are to be factorised.</param>
    /// <param name="batches">The terms.</param>
    /// <param name="schur">Whether an independent set is eliminated first.</param>
    public AnalysedTerms(int[] sizes, int solved, TermBatch[] batches, bool schur = false)
        : this(
            sizes,
            batches,
            Problem.GraphOf(batches, sizes.Length),
            graph => schur ? MinimumDegree.SchurOrder(graph, solved) : MinimumDegree.Order(graph, solved),
            0
        ) { }

    /// <param name="sizes">The size of each variable.</param>
    /// <param name="batches">The terms.</param>
    /// <param name="graph">Holds at least the terms' edges.</param>
    /// <param name="orderOf">Gives the order in which the first variables are eliminated.</param>
    /// <param name="kept">As for <see cref="SupernodeTree.Of"/>.</param>
    public AnalysedTerms(int[] sizes, TermBatch[] batches, Graph graph, Func<Graph, int[]> orderOf, int kept)
    {
        var tree = SupernodeTree.Of(graph, sizes, orderOf(graph), kept);
        int[] order = [.. tree.Order, .. Enumerable.Range(tree.Order.Length, sizes.Length - tree.Order.Length)];
        var matrix = new BlockMatrix(graph, sizes, order);
        Place = Indices.Inverse(order);
        Batches = Array.ConvertAll(batches, batch => batch with { Variables = Indices.Gather(Place, batch.Variables) });
        Normal = new NormalEquations(matrix, Batches);
        Plan = new FrontPlan(matrix, tree);
    }

    /// <summary>The new number of each variable.</summary>
    public int[] Place { get; }

    public TermBatch[] Batches { get; }

    public NormalEquations Normal { get; }

    public FrontPlan Plan { get; }
}
