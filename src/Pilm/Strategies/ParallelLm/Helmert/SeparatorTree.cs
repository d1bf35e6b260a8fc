using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Sparse;
using Pilm.Sparse.Graphs;
using Pilm.Sparse.Partitioning;
using Pilm.Strategies.Elimination;

namespace Pilm.Strategies.ParallelLm;

/// <summary>What a master keeps of a separator tree.</summary>
/// <param name="Outline">Of the problem.</param>
/// <param name="BlockOfVariable">In the problem's numbering.</param>
/// <param name="HasChain">Whether some variables lie hundreds of terms from the control.</param>
/// <param name="PairsOfNodes">See <see cref="NodeMap.Pairs"/>.</param>
/// <param name="SizesOfPairs">For each wanted pair, that of its variables.</param>
internal sealed record TreeManifest(
    Outline Outline,
    int[] BlockOfVariable,
    bool HasChain,
    int[][] PairsOfNodes,
    int[] SizesOfPairs
) : Manifest(Outline)
{
    public override TeamKind Kind => TeamKind.Tree;
}

/// <summary>A problem cut by nested dissection. Children come before their parents, and the root is last.</summary>
/// <param name="Nodes">The blocks' interiors, and the separators between them.</param>
/// <param name="Manifest">For their master.</param>
internal sealed record SeparatorTree(TreeNode[] Nodes, TreeManifest Manifest)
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
        var manifest = new TreeManifest(
            Outline.Of(ordered.Source, maps),
            partition.InProblemsOrder(ordered),
            remoteness.HasChain,
            Array.ConvertAll(maps, map => map.Pairs),
            SizesOfPairs(ordered.Source)
        );
        return new SeparatorTree(nodes, manifest);
    }

    private static int[] SizesOfPairs(Problem problem) =>
        Array.ConvertAll(Indices.Identity(problem.WantedPairs.Length / 2), pair =>
            problem.Sizes[problem.WantedPairs[2 * pair]]
        );
}
