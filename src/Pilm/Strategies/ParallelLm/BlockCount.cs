using Pilm.Model;

namespace Pilm.Strategies.ParallelLm;

/// <summary>How many blocks a problem is cut into, unless the user says.</summary>
internal static class BlockCount
{
    // Enough blocks for a workstation's cores, none so small that its boundary and messages outweigh its work.
    private const int UsualBlocks = 16;
    private const int MinUnknownsPerBlock = 12_000;

    // The work of a factorisation grows faster than its block, so a larger problem gets more blocks instead.
    private const int MaxUnknownsPerBlock = 64_000;

    /// <summary>It depends on the problem alone, so that no result depends on the machine.</summary>
    public static int For(Problem problem)
    {
        int unknowns = problem.UnknownCount;
        int size = Math.Clamp(unknowns / UsualBlocks + 1, MinUnknownsPerBlock, MaxUnknownsPerBlock);
        int blocks = Math.Max(1, (unknowns + size - 1) / size);

        // Cores come in pairs.
        return blocks == 1 ? 1 : blocks + blocks % 2;
    }
}
