using Pilm.Distribution;
using Pilm.Model;

namespace Pilm.Strategies.CliqueTrees;

/// <summary>One agent of the clique tree. Its variables are its own, then its separator, then fixed ones.</summary>
/// <param name="Index">Its number in the team.</param>
/// <param name="Parent">Its parent's, or null at the root.</param>
/// <param name="Sizes">The size of each variable.</param>
/// <param name="Own">How many it eliminates, in the order given.</param>
/// <param name="Separator">How many it shares with its parent.</param>
/// <param name="Children">Its children's numbers, in rising order.</param>
/// <param name="ChildSeparators">Each child's separator, in that child's order and this agent's numbers.</param>
/// <param name="Batches">Its terms.</param>
internal sealed record CliqueSpec(
    int Index,
    int? Parent,
    int[] Sizes,
    int Own,
    int Separator,
    int[] Children,
    int[][] ChildSeparators,
    TermBatch[] Batches
) : IWorkerSpec
{
    public int FreeCount => Own + Separator;

    public static CliqueSpec Read(BinaryReader reader, KindCatalog kinds) =>
        new(
            Index: reader.ReadInt32(),
            Parent: reader.ReadIndex(),
            Sizes: reader.ReadArray<int>(),
            Own: reader.ReadInt32(),
            Separator: reader.ReadInt32(),
            Children: reader.ReadArray<int>(),
            ChildSeparators: reader.ReadList(reader.ReadArray<int>),
            Batches: kinds.ReadBatches(reader)
        );

    public IWorker Create() => new CliqueAgent(this);

    public void Write(BinaryWriter writer)
    {
        writer.Write(Index);
        writer.WriteIndex(Parent);
        writer.WriteArray<int>(Sizes);
        writer.Write(Own);
        writer.Write(Separator);
        writer.WriteArray<int>(Children);
        writer.WriteList(ChildSeparators, separator => writer.WriteArray<int>(separator));
        writer.WriteList(Batches, batch => batch.Write(writer));
    }
}
