using Pilm.Sparse;

namespace Pilm.Strategies.ParallelLm;

/// <summary>The variables of which one block tells another. Both list them in the same order.</summary>
/// <param name="Solved">Those that the sender solves for.</param>
/// <param name="Owned">Those that it also owns.</param>
internal sealed record SharedVariables(int[] Solved, int[] Owned)
{
    public SharedVariables Renumbered(int[] newNumber) =>
        new(Indices.Gather(newNumber, Solved), Indices.Gather(newNumber, Owned));
}

/// <summary>What a block sends to one neighbour and receives from it, in its own numbers.</summary>
internal sealed record BlockLink(int Neighbour, SharedVariables Sent, SharedVariables Received)
{
    public BlockLink Renumbered(int[] newNumber) =>
        new(Neighbour, Sent.Renumbered(newNumber), Received.Renumbered(newNumber));
}

/// <summary>A variable as one block has it.</summary>
/// <param name="Block">The block.</param>
/// <param name="Variable">Its number there.</param>
internal readonly record struct BlockVariable(int Block, int Variable);

/// <summary>Collects the links between all blocks.</summary>
internal sealed class LinkBuilder(int blockCount)
{
    private readonly SortedDictionary<int, Draft>[] _drafts =
    [
        .. Enumerable.Range(0, blockCount).Select(_ => new SortedDictionary<int, Draft>()),
    ];

    public void Add(BlockVariable solver, BlockVariable reader, bool isOwner)
    {
        Draft sending = DraftOf(solver.Block, reader.Block);
        Draft receiving = DraftOf(reader.Block, solver.Block);
        sending.Sent.Add(solver.Variable);
        receiving.Received.Add(reader.Variable);
        if (!isOwner)
            return;
        sending.SentOwned.Add(solver.Variable);
        receiving.ReceivedOwned.Add(reader.Variable);
    }

    /// <summary>In the neighbours' order.</summary>
    public BlockLink[] LinksOf(int block) => [.. _drafts[block].Select(entry => entry.Value.Finish(entry.Key))];

    private Draft DraftOf(int block, int neighbour)
    {
        if (!_drafts[block].TryGetValue(neighbour, out Draft? draft))
            _drafts[block][neighbour] = draft = new Draft([], [], [], []);
        return draft;
    }

    private sealed record Draft(List<int> Sent, List<int> SentOwned, List<int> Received, List<int> ReceivedOwned)
    {
        public BlockLink Finish(int neighbour) =>
            new(neighbour, new([.. Sent], [.. SentOwned]), new([.. Received], [.. ReceivedOwned]));
    }
}
