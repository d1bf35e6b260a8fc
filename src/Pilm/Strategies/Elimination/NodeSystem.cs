using Pilm.Linear;
using Pilm.Model;
using Pilm.Sparse;
using Pilm.Sparse.Cholesky;
using Pilm.Sparse.Graphs;

namespace Pilm.Strategies.Elimination;

/// <summary>
/// One node's part of the normal equations: it eliminates its own variables, and later solves for them. Its vectors
/// are in the order of elimination, in which its own unknowns come first and its separator's next.
/// </summary>
internal sealed class NodeSystem
{
    public NodeSystem(TreeNode node)
    {
        Graph graph = GraphOf(node);
        int[] own = node.IsLeaf ? MinimumDegree.Order(graph, node.Own, node.Separator) : Indices.Identity(node.Own);
        Separator = [.. Enumerable.Range(node.Own, node.Separator)];
        Terms = new AnalysedTerms(
            node.Sizes,
            node.Batches,
            graph,
            [.. own, .. Separator],
            node.Separator,
            node.ChildSeparators
        );
        Terms.ChoosePrecision(node.Elongation);
        Factor = new NodeFactor(Terms);
        ChildSeparators = Array.ConvertAll(node.ChildSeparators, members => Indices.Gather(Terms.Permutation, members));
        Own = Terms.Permutation[..node.Own];
        WantedPairs = Indices.Gather(Terms.Permutation, node.WantedPairs);
    }

    public AnalysedTerms Terms { get; }

    public NodeFactor Factor { get; }

    public BlockMatrix Matrix => Terms.Normal.Matrix;

    /// <summary>The own variables, in the order of <see cref="TreeNode"/>.</summary>
    public int[] Own { get; }

    public int[] Separator { get; }

    public int[][] ChildSeparators { get; }

    public int[] WantedPairs { get; }

    public int OwnUnknowns => Matrix.Offset[Own.Length];

    public int FreeUnknowns => Terms.Plan.Dimension;

    /// <summary>Whether the last elimination met a matrix that was not positive definite.</summary>
    public bool HasFailed { get; private set; }

    /// <summary>
    /// Returns the Schur complement on the separator. After a failure it is zero, so that the passes over the tree
    /// still run to their end.
    /// </summary>
    public double[] Eliminate(double[] damping, SchurComplement[] ofChildren) =>
        OrZero(Factor.Eliminate(damping, MatricesOf(ofChildren)));

    /// <summary>
    /// That and the first half of a step, whose right-hand side is the negated gradient of the node's terms.
    /// </summary>
    public (double[] RightSide, double[] Matrix) EliminateForStep(
        double[] damping,
        double[] step,
        SchurComplement[] ofChildren
    )
    {
        Vector.Negate(Terms.Normal.Gradient.AsSpan(0, FreeUnknowns), step);
        AddUp(step, ofChildren.Select(child => child.RightSide));
        double[] complement = OrZero(Factor.EliminateFrom(step, damping, MatricesOf(ofChildren)));
        return (step[OwnUnknowns..FreeUnknowns], complement);
    }

    /// <summary>Adds the children's shares to a vector, and returns the share that is left for the parent.</summary>
    public double[] AddUp(double[] vector, IEnumerable<double[]> sharesOfChildren)
    {
        foreach (var (separator, share) in ChildSeparators.Zip(sharesOfChildren))
            Values.ScatterAdd(share, Matrix.Offset, separator, vector);
        return vector[OwnUnknowns..FreeUnknowns];
    }

    /// <summary>The first half of a solve, in place. Returns the right-hand side of the Schur complement.</summary>
    public double[] Reduce(double[] rightSide, SchurComplement[] ofChildren)
    {
        AddUp(rightSide, ofChildren.Select(child => child.RightSide));
        if (!HasFailed)
            Factor.ForwardSubstitute(rightSide);
        return rightSide[OwnUnknowns..FreeUnknowns];
    }

    /// <summary>The second half, from the solution on the separator. Returns that on each child's.</summary>
    public double[][] BackSubstitute(double[] reduced, double[] separatorSolution)
    {
        separatorSolution.CopyTo(reduced, OwnUnknowns);
        if (HasFailed)
            Array.Clear(reduced);
        else
            Factor.BackSubstitute(reduced, OwnUnknowns);
        return Array.ConvertAll(ChildSeparators, separator => Values.Gather(reduced, Matrix.Offset, separator));
    }

    private static double[][] MatricesOf(SchurComplement[] complements) =>
        Array.ConvertAll(complements, complement => complement.Matrix);

    // A Schur complement is dense. Eliminating its first variable joins all the others, so that one's edges do.
    private static Graph GraphOf(TreeNode node)
    {
        List<int> edges = [];
        foreach (int[] members in node.ChildSeparators.Append([.. Enumerable.Range(node.Own, node.Separator)]))
        {
            foreach (int member in members.Skip(1))
                edges.AddRange(members[0], member);
        }
        IEnumerable<Cliques> ofTerms = node.Batches.Select(batch => batch.Cliques);
        Cliques ofPairs = new(node.WantedPairs, Size: 2);
        return Graph.FromCliques(node.Sizes.Length, [ofPairs, .. ofTerms, new Cliques([.. edges], Size: 2)]);
    }

    private double[] OrZero(double[]? complement)
    {
        HasFailed = complement is null;
        return complement ?? new double[FrontElement.PackedLength(FreeUnknowns - OwnUnknowns)];
    }
}
