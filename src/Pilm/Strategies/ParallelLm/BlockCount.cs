using Pilm.Model;

namespace Pilm.Strategies.ParallelLm;

/// <summary>
/// How many blocks a problem is cut into, unless the user says. It depends on the problem alone, so that no result
/// depends on the machine.
/// </summary>
internal static class BlockCount
{
    // Enough blocks for a workstation's cores, none so small that its boundary and messages outweigh its work.
    private const int UsualBlocks = 16;
    private const int MinUnknownsPerBlock = 12_000;

    // The work of a factorisation grows faster than its block, so a larger problem gets more blocks instead.
    private const int MaxUnknownsToIterate = 32_000;

    // Elimination only moves that work into the separators. Here the limit is on what one worker holds and reloads.
    private const int MaxUnknownsToEliminate = 128_000;

    public static int ForIteration(Problem problem) => For(problem.UnknownCount, MaxUnknownsToIterate);

    public static int ForElimination(Problem problem) => For(problem.UnknownCount, MaxUnknownsToEliminate);

    private static int For(int unknowns, int maxUnknownsPerBlock)
    {
        int size = Math.Clamp(unknowns / UsualBlocks + 1, MinUnknownsPerBlock, maxUnknownsPerBlock);
        int blocks = Math.Max(1, (unknowns + size - 1) / size);

        // Cores come in pairs.
        return blocks == 1 ? 1 : blocks + blocks % 2;
    }
}
