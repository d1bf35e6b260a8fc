using Pilm.Linear;
using Pilm.Model;
using Pilm.Sparse.Graphs;
using Pilm.Sparse.Partitioning;
using Pilm.Strategies.Elimination;

namespace Pilm.Strategies.ParallelLm;

/// <summary>A problem cut by nested dissection. Children come before their parents, and the root is last.</summary>
/// <param name="Problem">What was cut.</param>
/// <param name="Nodes">The blocks' interiors, and the separators between them.</param>
/// <param name="Maps">For each of those.</param>
/// <param name="BlockOfVariable">In the problem's numbering.</param>
/// <param name="HasChain">Whether some variables lie hundreds of terms from the control.</param>
internal sealed record SeparatorTree(
    Problem Problem,
    TreeNode[] Nodes,
    NodeMap[] Maps,
    int[] BlockOfVariable,
    bool HasChain
)
{
    public static SeparatorTree Of(Problem problem, int maxBlocks, int threads)
    {
        var ordered = new OrderedProblem(problem, threads);
        return Over(ordered, Partition.Of(ordered, maxBlocks), maxBlocks, threads);
    }

    /// <param name="ordered">The problem.</param>
    /// <param name="partition">Its cut.</param>
    /// <param name="maxLeaves">If fewer than its blocks, neighbouring ones share a leaf.</param>
    /// <param name="threads">The result does not depend on it.</param>
    public static SeparatorTree Over(OrderedProblem ordered, Partition partition, int maxLeaves, int threads)
    {
        Partition leaves = partition.MergedTo(maxLeaves);
        CliqueTree tree = NestedDissection.Of(ordered.GraphWithPairs(), leaves.BlockOf, leaves.Count);
        var remoteness = Remoteness.Of(ordered);
        int[][] nodeOfTerm = TreePlan.AssignToFirstNode(ordered, tree, threads);
        var (nodes, maps) = TreePlan.Of(ordered, tree, nodeOfTerm, remoteness, threads);
        return new SeparatorTree(ordered.Source, nodes, maps, partition.InProblemsOrder(ordered), remoteness.HasChain);
    }
}
