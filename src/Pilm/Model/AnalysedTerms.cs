using Pilm.Sparse;
using Pilm.Sparse.Cholesky;

namespace Pilm.Model;

/// <summary>Terms renumbered into elimination order, with their normal equations and the plan of their factor.</summary>
internal sealed class AnalysedTerms
{
    /// <param name="sizes">The size of each variable.</param>
    /// <param name="solved">How many variables, counted from the first, are to be factorised.</param>
    /// <param name="batches">The terms.</param>
    public AnalysedTerms(int[] sizes, int solved, TermBatch[] batches)
    {
        var graph = Problem.GraphOf(batches, sizes.Length);
        var tree = SupernodeTree.Analyse(graph, sizes, solved);
        int[] order = [.. tree.Order, .. Enumerable.Range(solved, sizes.Length - solved)];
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
