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
/// <param name="HasChain">Whether some variables lie hundreds of terms from the control.</param>
/// <param name="PairsOfNodes">See <see cref="NodeMap.Pairs"/>.</param>
/// <param name="SizesOfPairs">For each wanted pair, that of its variables.</param>
internal sealed record TreeManifest(Outline Outline, bool HasChain, int[][] PairsOfNodes, int[] SizesOfPairs)
    : Manifest(Outline)
{
    public override TeamKind Kind => TeamKind.Tree;
}

/// <summary>A problem cut by nested dissection. Children come before their parents, and the root is last.</summary>
/// <param name="Nodes">The blocks' interiors, and the separators between them.</param>
/// <param name="Manifest">For their master.</param>
internal sealed record SeparatorTree(TreeNode[] Nodes, TreeManifest Manifest)
{
    public static SeparatorTree Of(Problem problem, int maxBlocks, int threads) =>
        Over(new OrderedProblem(problem, threads), ordered => Partition.Of(ordered, maxBlocks), maxBlocks, threads);

    /// <param name="ordered">The problem.</param>
    /// <param name="cut">Gives its partition.</param>
    /// <param name="maxLeaves">If fewer than its blocks, neighbouring ones share a leaf.</param>
    /// <param name="threads">The result does not depend on it.</param>
    public static SeparatorTree Over(
        OrderedProblem ordered,
        Func<OrderedProblem, Partition> cut,
        int maxLeaves,
        int threads
    )
    {
        CliqueTree tree = null!;
        Remoteness remoteness = null!;
        StoredBatch[] stored = [];
        Action[] steps =
        [
            Dissect,
            () => remoteness = Remoteness.Of(ordered),
            () => stored = Array.ConvertAll(ordered.Source.Batches, StoredBatch.Of),
        ];
        Threads.For(steps.Length, maxLeaves > 1 ? threads : 1, step => steps[step]());
        int[][] nodeOfTerm = TreePlan.AssignToFirstNode(ordered, tree, threads);
        var (nodes, maps) = TreePlan.Of(ordered, tree, nodeOfTerm, remoteness, threads);
        var manifest = new TreeManifest(
            new Outline(ordered.Source.UnknownCount, ordered.Source.Offset, maps, stored),
            remoteness.HasChain,
            Array.ConvertAll(maps, map => map.Pairs),
            SizesOfPairs(ordered.Source)
        );
        return new SeparatorTree(nodes, manifest);

        void Dissect()
        {
            Partition leaves = cut(ordered).MergedTo(maxLeaves);
            tree = NestedDissection.Of(ordered.GraphWithPairs(), leaves.BlockOf, leaves.Count);
        }
    }

    private static int[] SizesOfPairs(Problem problem) =>
        Array.ConvertAll(Indices.Identity(problem.WantedPairs.Length / 2), pair =>
            problem.Sizes[problem.WantedPairs[2 * pair]]
        );
}
