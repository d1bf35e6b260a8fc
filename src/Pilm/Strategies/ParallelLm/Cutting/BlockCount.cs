using Pilm.Model;

namespace Pilm.Strategies.ParallelLm;

/// <summary>
/// Where most variables are observed directly, an error dies out within a few neighbours and small blocks
/// precondition well. Elsewhere it spans the problem, and only large blocks do.
/// </summary>
internal static class BlockCount
{
    // Enough blocks for a workstation's cores, none so small that overlap and messages outweigh its work.
    private const int UsualBlocks = 16;
    private const int MinUnknownsPerBlock = 12_000;

    // The work of a factorisation grows faster than its block, so a larger problem gets more blocks instead.
    private const int MaxUnknownsPerBlock = 64_000;

    // A problem counts as anchored if it has a direct observation for every so many unknowns.
    private const int UnknownsPerAnchor = 4;

    // About as much as one machine should factorise.
    private const int UnknownsPerUnanchoredBlock = 4_000_000;

    /// <summary>It depends on the problem alone, so that no result depends on the machine.</summary>
    public static int For(Problem problem)
    {
        int unknowns = problem.UnknownCount;
        long anchors = problem.Batches.Where(batch => batch.Kind.Arity == 1).Sum(batch => batch.RowCount);
        bool isAnchored = UnknownsPerAnchor * anchors >= unknowns;
        int size = isAnchored
            ? Math.Clamp(unknowns / UsualBlocks + 1, MinUnknownsPerBlock, MaxUnknownsPerBlock)
            : UnknownsPerUnanchoredBlock;
        int blocks = Math.Max(1, (unknowns + size - 1) / size);

        // Cores come in pairs.
        return blocks == 1 ? 1 : blocks + blocks % 2;
    }
}
