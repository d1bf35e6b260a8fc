using Pilm.Distribution;
using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Strategies.ParallelLm;

/// <summary>What one block tells a neighbour of the variables that both have.</summary>
/// <param name="Sender">The block.</param>
/// <param name="Values">Its solution where it solves, or its values where it owns.</param>
/// <param name="Levels">With its values, their levels of local damping.</param>
internal sealed record BoundaryValues(int Sender, double[] Values, byte[] Levels) : IMessage;

/// <summary>A block's exchanges with its neighbours.</summary>
internal sealed class Boundary(Block block, BlockNumbering numbering)
{
    private readonly int _index = block.Index;
    private readonly BlockLink[] _links = Array.ConvertAll(block.Links, link => link.Renumbered(numbering.All));
    private readonly int[] _shared = Indices.Gather(numbering.All, block.Shared);
    private readonly int[] _solved = Indices.Gather(numbering.All, Array.FindAll(block.Shared, v => v < block.Solved));

    public void SendSolution(double[] solution, IPeers peers)
    {
        foreach (BlockLink link in _links)
            peers.Send(link.Neighbour, new BoundaryValues(_index, numbering.Gather(solution, link.Sent.Solved), []));
    }

    /// <summary>
    /// Turns this block's solution into the sum of all. Every block adds in the blocks' order, and so gets the same
    /// bits.
    /// </summary>
    public void SumSolutions(double[] solution, BoundaryValues[] ofNeighbours)
    {
        double[] own = numbering.Gather(solution, _solved);
        Values.Clear(numbering.Offset, _shared, solution);

        int earlier = _links.Count(link => link.Neighbour < _index);
        for (int i = 0; i < earlier; i++)
            Add(ofNeighbours[i].Values, _links[i].Received.Solved);
        Add(own, _solved);
        for (int i = earlier; i < _links.Length; i++)
            Add(ofNeighbours[i].Values, _links[i].Received.Solved);

        void Add(double[] values, int[] variables) => Values.ScatterAdd(values, numbering.Offset, variables, solution);
    }

    /// <summary>Only its owner knows a variable's local damping, and where local iterations have moved it.</summary>
    public void SendOwned(BlockIterate iterate, IPeers peers)
    {
        foreach (BlockLink link in _links)
        {
            int[] owned = link.Sent.Owned;
            double[] values = numbering.Gather(iterate.X, owned);
            peers.Send(link.Neighbour, new BoundaryValues(_index, values, iterate.Damping.LevelsOf(owned)));
        }
    }

    public void TakeFromOwners(BlockIterate iterate, BoundaryValues[] ofNeighbours)
    {
        foreach (var (link, received) in _links.Zip(ofNeighbours))
        {
            iterate.Correct(link.Received.Owned, received.Values);
            iterate.Damping.SetLevels(link.Received.Owned, received.Levels);
        }
    }
}
