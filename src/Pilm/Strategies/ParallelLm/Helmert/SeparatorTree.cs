using Pilm.Linear;
using Pilm.Model;
using Pilm.Sparse.Graphs;
using Pilm.Sparse.Partitioning;
using Pilm.Strategies.Elimination;

namespace Pilm.Strategies.ParallelLm;

/// <summary>A problem cut by nested dissection. Children come before their parents, and the root is last.</summary>
/// <param name="Nodes">The blocks' interiors, and the separators between them.</param>
/// <param name="Maps">For each of those.</param>
/// <param name="BlockOfVariable">In the problem's numbering.</param>
/// <param name="HasChain">Whether some variables lie hundreds of terms from the control.</param>
internal sealed record SeparatorTree(TreeNode[] Nodes, NodeMap[] Maps, int[] BlockOfVariable, bool HasChain)
{
    /// <param name="problem">What is cut.</param>
    /// <param name="maxBlocks">How many blocks it is cut into.</param>
    /// <param name="maxLeaves">If fewer, neighbouring blocks share a leaf.</param>
    /// <param name="threads">The result does not depend on it.</param>
    public static SeparatorTree Of(Problem problem, int maxBlocks, int maxLeaves, int threads)
    {
        var ordered = new OrderedProblem(problem, threads);
        var partition = Partition.Of(ordered, maxBlocks);
        Partition leaves = partition.MergedTo(maxLeaves);
        CliqueTree tree = NestedDissection.Of(ordered.Graph, leaves.BlockOf, leaves.Count);
        var remoteness = Remoteness.Of(ordered);
        int[][] nodeOfTerm = TreePlan.AssignToFirstNode(ordered, tree, threads);
        var (nodes, maps) = TreePlan.Of(ordered, tree, nodeOfTerm, remoteness, threads);
        return new SeparatorTree(nodes, maps, partition.InProblemsOrder(ordered), remoteness.HasChain);
    }
}
