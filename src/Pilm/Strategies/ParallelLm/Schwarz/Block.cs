using Pilm.Distribution;
using Pilm.Model;
using Pilm.Strategies.Elimination;

namespace Pilm.Strategies.ParallelLm;

/// <summary>
/// All that a worker needs to know. Its variables come in four runs: those that it owns, the overlap that
/// it also solves for, the neighbours of both, and fixed ones. It has every term that touches the first two.
/// </summary>
/// <param name="Index">Its number in the team.</param>
/// <param name="Sizes">The size of each variable.</param>
/// <param name="Owned">The length of the first run.</param>
/// <param name="Solved">The length of the first two runs.</param>
/// <param name="Shared">The free variables that other blocks have too, in rising order.</param>
/// <param name="Links">To those blocks, in their order.</param>
/// <param name="Batches">The terms.</param>
/// <param name="Counted">How many terms at the head of each batch count towards this block's share of the cost.</param>
internal sealed record Block(
    int Index,
    int[] Sizes,
    int Owned,
    int Solved,
    int[] Shared,
    BlockLink[] Links,
    TermBatch[] Batches,
    int[] Counted
) : IWorkerSpec
{
    public WorkerSize Size => Footprint.Guess(Sizes, Batches);

    public IWorker Create() => new BlockWorker(this);
}
