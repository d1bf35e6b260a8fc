using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Strategies.Elimination;

/// <summary>
/// One node of a tree over which a problem is eliminated: a clique, a block's interior or a separator. Its variables
/// are its own, then its separator, then fixed ones. No other node has its terms.
/// </summary>
/// <param name="Index">Its number in the team.</param>
/// <param name="Parent">Its parent's, or null at the root.</param>
/// <param name="Sizes">The size of each variable.</param>
/// <param name="Own">How many it eliminates: in the order given, unless it is a leaf.</param>
/// <param name="Separator">How many it shares with its parent.</param>
/// <param name="Children">Its children's numbers, in rising order.</param>
/// <param name="ChildSeparators">
/// Each child's separator in this node's numbers, which rise in the child's order.
/// </param>
/// <param name="Batches">Its terms.</param>
internal sealed record TreeNode(
    int Index,
    int? Parent,
    int[] Sizes,
    int Own,
    int Separator,
    int[] Children,
    int[][] ChildSeparators,
    TermBatch[] Batches
)
{
    public Elongation Elongation { get; init; }

    /// <summary>The wanted pairs of which it eliminates the first variable to go, end to end.</summary>
    public int[] WantedPairs { get; init; } = [];

    public int FreeCount => Own + Separator;

    public bool IsLeaf => Children.Length == 0;
}
