using System.Runtime.CompilerServices;
using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Sparse;
using Pilm.Sparse.Cholesky;
using Pilm.Sparse.Graphs;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Strategies.Elimination;

/// <summary>What a coordinator knows of a node.</summary>
/// <param name="Variables">The problem's number for each of the node's variables.</param>
/// <param name="Own">See <see cref="TreeNode.Own"/>.</param>
/// <param name="FreeCount">Those and its separator.</param>
/// <param name="Sources">For each of its batches.</param>
/// <param name="Pairs">The problem's number for each of its wanted pairs.</param>
internal sealed record NodeMap(int[] Variables, int Own, int FreeCount, TermSource[] Sources, int[] Pairs)
    : WorkerMap(Variables, Own, Sources);

/// <summary>Lays a problem out over a tree of cliques.</summary>
internal sealed class TreePlan
{
    private readonly OrderedProblem _problem;
    private readonly CliqueTree _tree;
    private readonly IndexLists _children;
    private readonly int[][] _separators;
    private readonly IndexLists[] _termsOfNode;
    private readonly IndexLists _pairsOfNode;
    private readonly Remoteness _remoteness;

    private TreePlan(OrderedProblem problem, CliqueTree tree, IndexLists[] termsOfNode, Remoteness remoteness)
    {
        _problem = problem;
        _tree = tree;
        _termsOfNode = termsOfNode;
        _pairsOfNode = Indices.GroupByKey(FirstNodeOfPairs(problem, tree), tree.Count);
        _remoteness = remoteness;
        _children = SupernodeTree.Children(tree.Parent);
        _separators = SeparatorsInParentsOrder(tree);
    }

    /// <param name="problem">What is laid out.</param>
    /// <param name="tree">Of its graph, with its wanted pairs.</param>
    /// <param name="nodeOfTerm">For each batch and term, a node that holds all of its free variables.</param>
    /// <param name="remoteness">Of its variables.</param>
    /// <param name="threads">The result does not depend on it.</param>
    public static (TreeNode[] Nodes, NodeMap[] Maps) Of(
        OrderedProblem problem,
        CliqueTree tree,
        int[][] nodeOfTerm,
        Remoteness remoteness,
        int threads
    )
    {
        var termsOfNode = Threads.Map(nodeOfTerm.Length, threads, b => Indices.GroupByKey(nodeOfTerm[b], tree.Count));
        var plan = new TreePlan(problem, tree, termsOfNode, remoteness);

        var nodes = new TreeNode[tree.Count];
        var maps = new NodeMap[tree.Count];
        Threads.For(tree.Count, threads, () =>
        {
            int[] local = Indices.Filled(problem.Sizes.Length, -1);
            return node => (nodes[node], maps[node]) = plan.Extract(node, local);
        });
        return (nodes, maps);
    }

    /// <summary>Gives each term to the first node that eliminates one of its variables, or else to the root.</summary>
    public static int[][] AssignToFirstNode(OrderedProblem problem, CliqueTree tree, int threads)
    {
        int[] nodeOf = NodeOfVariables(problem, tree);
        return Array.ConvertAll(problem.Shapes, batch => batch.LowestRanks(nodeOf, threads));
    }

    private static int[] NodeOfVariables(OrderedProblem problem, CliqueTree tree)
    {
        int[] nodeOf = Indices.Filled(problem.Sizes.Length, tree.Count - 1);
        for (int node = 0; node < tree.Count; node++)
            Mark(tree.Own[node], node, nodeOf);
        return nodeOf;
    }

    private static int[] FirstNodeOfPairs(OrderedProblem problem, CliqueTree tree)
    {
        int[] ends = Indices.Gather(NodeOfVariables(problem, tree), problem.WantedPairs);
        return Array.ConvertAll(Indices.Identity(ends.Length / 2), pair =>
            Math.Min(ends[2 * pair], ends[2 * pair + 1])
        );
    }

    [MethodImpl(Hot)]
    private static void Mark(int[] variables, int node, int[] nodeOf)
    {
        foreach (int v in variables)
            nodeOf[v] = node;
    }

    // A child's Schur complement then falls into its parent's lower triangle as it is.
    private static int[][] SeparatorsInParentsOrder(CliqueTree tree)
    {
        int[] rank = Indices.Inverse(tree.Own.SelectMany(own => own).ToArray());
        return Array.ConvertAll(tree.Separator, separator => separator.OrderBy(v => rank[v]).ToArray());
    }

    private (TreeNode, NodeMap) Extract(int node, int[] local)
    {
        int[] free = [.. _tree.Own[node], .. _separators[node]];
        int[] used = [.. Enumerable.Range(0, _termsOfNode.Length).Where(b => !_termsOfNode[b][node].IsEmpty)];
        int[][] terms = Array.ConvertAll(used, b => _termsOfNode[b][node].ToArray());
        var (part, sources) = _problem.Extract(used, terms, free, local);

        int[] children = _children[node].ToArray();
        int[] pairs = _pairsOfNode[node].ToArray();
        for (int i = 0; i < free.Length; i++)
            local[free[i]] = i;
        var spec = new TreeNode(
            Index: node,
            Parent: _tree.Parent[node] >= 0 ? _tree.Parent[node] : null,
            Sizes: Indices.Gather(_problem.Sizes, part.Variables),
            Own: _tree.Own[node].Length,
            Separator: _separators[node].Length,
            Children: children,
            ChildSeparators: Array.ConvertAll(children, child => Indices.Gather(local, _separators[child])),
            Batches: part.Batches
        )
        {
            Elongation = ElongationOf(children is [] ? _tree.Own[node] : []),
            WantedPairs = Indices.Gather(local, EndsOf(pairs)),
        };
        Mark(free, -1, local);

        int[] variables = Indices.Gather(_problem.Original, part.Variables);
        return (spec, new NodeMap(variables, spec.Own, free.Length, sources, pairs));
    }

    // Distant pairs make the fronts of a chain large, which must not cost it its digits.
    private Elongation ElongationOf(int[] interior) =>
        _problem.WantedPairs.Length > 0 && _remoteness.IsThin ? Elongation.Slender : _remoteness.ElongationOf(interior);

    private int[] EndsOf(int[] pairs) =>
        Array.ConvertAll(Indices.Identity(2 * pairs.Length), end => _problem.WantedPairs[2 * pairs[end / 2] + end % 2]);
}
