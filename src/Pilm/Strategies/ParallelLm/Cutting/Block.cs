using Pilm.Distribution;
using Pilm.Model;

namespace Pilm.Strategies.ParallelLm;

/// <summary>
/// All that a worker needs to know. Its variables come in four runs: those that it owns, the overlap that
/// it also solves for, the neighbours of both, and fixed ones. It has every term that touches the first two.
/// </summary>
/// <param name="Sizes">The size of each variable.</param>
/// <param name="Owned">The length of the first run.</param>
/// <param name="Solved">The length of the first two runs.</param>
/// <param name="Shared">The free variables that other blocks have too, in rising order.</param>
/// <param name="Batches">The terms.</param>
/// <param name="Counted">How many terms at the head of each batch count towards this block's share of the cost.</param>
internal sealed record Block(int[] Sizes, int Owned, int Solved, int[] Shared, TermBatch[] Batches, int[] Counted)
    : IWorkerSpec
{
    public static Block Read(BinaryReader reader, KindCatalog kinds) =>
        new(
            Sizes: reader.ReadArray<int>(),
            Owned: reader.ReadInt32(),
            Solved: reader.ReadInt32(),
            Shared: reader.ReadArray<int>(),
            Batches: kinds.ReadBatches(reader),
            Counted: reader.ReadArray<int>()
        );

    public IWorker Create() => new BlockWorker(this);

    public void Write(BinaryWriter writer)
    {
        writer.WriteArray<int>(Sizes);
        writer.Write(Owned);
        writer.Write(Solved);
        writer.WriteArray<int>(Shared);
        writer.WriteList(Batches, batch => batch.Write(writer));
        writer.WriteArray<int>(Counted);
    }
}

/// <summary>What the master knows of a block: where its values lie in the vectors of the whole problem.</summary>
/// <param name="Variables">The problem's number for each of the block's variables.</param>
/// <param name="Owned">How many of them the block owns.</param>
/// <param name="Shared">The problem's numbers for <see cref="Block.Shared"/>.</param>
/// <param name="BoundarySlots">For each unknown of those, its index in the vector of all boundary values.</param>
internal sealed record BlockMap(int[] Variables, int Owned, int[] Shared, int[] BoundarySlots);

/// <summary>The master's view of a problem cut into blocks.</summary>
internal sealed record BlockLayout(int[] Offset, BlockMap[] Maps, int BoundaryLength);
