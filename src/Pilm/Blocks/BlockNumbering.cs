using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Blocks;

/// <summary>Translates between a block's order of variables, which packets use, and the worker's order of elimination.</summary>
internal sealed class BlockNumbering
{
    private readonly int[] _offset;

    public BlockNumbering(Block block, int[] place, int[] offset)
    {
        (Place, _offset) = (place, offset);
        Owned = place[..block.Owned];
        Shared = Indices.Gather(place, block.Shared);
        SharedAndSolved = Shared[..block.Shared.Count(v => v < block.Solved)];
        OwnedMask = new double[offset[^1]];
        foreach (int v in Owned)
            OwnedMask.AsSpan(offset[v]..offset[v + 1]).Fill(1);
    }

    /// <summary>The worker's number for each of the block's variables.</summary>
    public int[] Place { get; }

    public int[] Owned { get; }

    public int[] Shared { get; }

    /// <summary>The head of <see cref="Shared"/>.</summary>
    public int[] SharedAndSolved { get; }

    /// <summary>1 for each owned unknown and 0 for the others, so that sums over all blocks count each once.</summary>
    public double[] OwnedMask { get; }

    public double[] Gather(double[] vector, int[] variables) => Values.Gather(vector, _offset, variables);

    public void Scatter(double[] values, int[] variables, double[] vector) =>
        Values.Scatter(values, _offset, variables, vector);
}
