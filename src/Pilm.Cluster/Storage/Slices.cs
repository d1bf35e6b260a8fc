using Pilm.Model;

namespace Pilm.Cluster.Storage;

/// <summary>
/// The values of a run's checkpoints, where each worker has stored its own. One layout serves all checkpoints of a
/// master, so they can be joined without the job or its cut.
/// </summary>
internal sealed class Slices(Blobs blobs, string run)
{
    public const string SliceKind = "slice";
    public const string LayoutKind = "layout";

    private const int Version = 1;

    /// <summary>Under which the layout of this checkpoint lies: its master's first.</summary>
    public static long LayoutOf(long generation) => Checkpoints.FirstGeneration(generation >> Checkpoints.EpochShift);

    public void Save(long generation, int worker, Slice slice) =>
        Write(new BlobKey(run, SliceKind, generation, worker), writer =>
        {
            writer.WriteArray<double>(slice.Values);
            writer.WriteArray<byte>(slice.Levels);
        });

    public void SaveLayout(long generation, SliceLayout layout) =>
        Write(new BlobKey(run, LayoutKind, LayoutOf(generation)), writer =>
        {
            writer.WriteArray<int>(layout.Offset);
            writer.WriteList(layout.Owned, variables => writer.WriteArray<int>(variables));
            writer.WriteArray<int>(layout.Fixed);
            writer.WriteArray<double>(layout.FixedValues);
        });

    /// <exception cref="InvalidDataException">A part is missing or damaged.</exception>
    public Slice Join(long generation)
    {
        SliceLayout layout = Read(new BlobKey(run, LayoutKind, LayoutOf(generation)), ReadLayout);
        IEnumerable<int> workers = Enumerable.Range(0, layout.Owned.Length);
        return layout.Join(workers.Select(worker => Read(new BlobKey(run, SliceKind, generation, worker), ReadSlice)));
    }

    private static Slice ReadSlice(BinaryReader reader) => new(reader.ReadArray<double>(), reader.ReadArray<byte>());

    private static SliceLayout ReadLayout(BinaryReader reader) =>
        new(
            reader.ReadArray<int>(),
            reader.ReadList(reader.ReadArray<int>),
            reader.ReadArray<int>(),
            reader.ReadArray<double>()
        );

    private void Write(BlobKey key, Action<BinaryWriter> write) => blobs.Write(key, stream =>
        {
            var writer = new BinaryWriter(stream);
            writer.Write(Version);
            write(writer);
        });

    private T Read<T>(BlobKey key, Func<BinaryReader, T> read)
    {
        using Stream stream = blobs.Open(key) ?? throw new InvalidDataException($"A stored {key.Kind} is missing.");
        return BinaryArrays.Decode(stream, key.Kind, Version, read);
    }
}
