using Pilm.Model;

namespace Pilm.Strategies.ParallelLm;

/// <summary>Translates from a block's order of variables, which messages use, to the order of elimination.</summary>
internal sealed class BlockNumbering
{
    /// <param name="permutation">See <see cref="All"/>.</param>
    /// <param name="offset">See <see cref="Offset"/>.</param>
    /// <param name="owned">How many variables the block owns, which are its first.</param>
    public BlockNumbering(int[] permutation, int[] offset, int owned)
    {
        All = permutation;
        Offset = offset;
        Owned = permutation[..owned];
        OwnedMask = new double[offset[^1]];
        foreach (int v in Owned)
            OwnedMask.AsSpan(offset[v]..offset[v + 1]).Fill(1);
    }

    /// <summary>The worker's number for each of the block's variables.</summary>
    public int[] All { get; }

    /// <summary>Where each variable starts in the worker's vectors.</summary>
    public int[] Offset { get; }

    public int[] Owned { get; }

    /// <summary>1 for each owned unknown and 0 for the others, so that sums over all blocks count each once.</summary>
    public double[] OwnedMask { get; }

    public bool IsOwned(int variable) => OwnedMask[Offset[variable]] > 0;

    public double[] Gather(double[] vector, int[] variables) => Values.Gather(vector, Offset, variables);

    public void Scatter(double[] values, int[] variables, double[] vector) =>
        Values.Scatter(values, Offset, variables, vector);
}
