using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Strategies.ParallelLm;

/// <summary>Translates from a block's order of variables, which messages use, to the order of elimination.</summary>
internal sealed class BlockNumbering
{
    public BlockNumbering(Block block, int[] permutation, int[] offset)
    {
        All = permutation;
        Offset = offset;
        Owned = permutation[..block.Owned];
        Shared = Indices.Gather(permutation, block.Shared);
        SharedAndSolved = Shared[..block.Shared.Count(v => v < block.Solved)];
        OwnedMask = new double[offset[^1]];
        foreach (int v in Owned)
            OwnedMask.AsSpan(offset[v]..offset[v + 1]).Fill(1);
    }

    /// <summary>The worker's number for each of the block's variables.</summary>
    public int[] All { get; }

    /// <summary>Where each variable starts in the worker's vectors.</summary>
    public int[] Offset { get; }

    public int[] Owned { get; }

    public int[] Shared { get; }

    /// <summary>The head of <see cref="Shared"/>.</summary>
    public int[] SharedAndSolved { get; }

    /// <summary>1 for each owned unknown and 0 for the others, so that sums over all blocks count each once.</summary>
    public double[] OwnedMask { get; }

    public bool IsOwned(int variable) => OwnedMask[Offset[variable]] > 0;

    public double[] Gather(double[] vector, int[] variables) => Values.Gather(vector, Offset, variables);

    public void Scatter(double[] values, int[] variables, double[] vector) =>
        Values.Scatter(values, Offset, variables, vector);
}
