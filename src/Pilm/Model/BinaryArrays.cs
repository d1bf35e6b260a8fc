using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Pilm.Model;

/// <summary>Arrays in stored formats: a count, then the elements as they lie in memory, which is little-endian.</summary>
internal static class BinaryArrays
{
    private const int PieceLength = 1 << 16;

    public static void WriteArray<T>(this BinaryWriter writer, ReadOnlySpan<T> items)
        where T : unmanaged
    {
        writer.Write(items.Length);
        for (int at = 0; at < items.Length; at += PieceLength)
            writer.Write(MemoryMarshal.AsBytes(items.Slice(at, Math.Min(PieceLength, items.Length - at))));
    }

    public static T[] ReadArray<T>(this BinaryReader reader)
        where T : unmanaged
    {
        T[] items = GC.AllocateUninitializedArray<T>(reader.ReadCount(Unsafe.SizeOf<T>()));
        for (int at = 0; at < items.Length; at += PieceLength)
            reader.BaseStream.ReadExactly(
                MemoryMarshal.AsBytes(items.AsSpan(at, Math.Min(PieceLength, items.Length - at)))
            );
        return items;
    }

    public static void WriteList<T>(this BinaryWriter writer, IReadOnlyCollection<T> items, Action<T> write)
    {
        writer.Write(items.Count);
        foreach (T item in items)
            write(item);
    }

    public static T[] ReadList<T>(this BinaryReader reader, Func<T> read) =>
        [.. Enumerable.Range(0, reader.ReadCount(1)).Select(_ => read())];

    /// <summary>Reads a whole stored value, and reports every way in which it can be cut short as damage.</summary>
    public static T Decode<T>(Stream stream, string what, int newestVersion, Func<BinaryReader, T> read)
    {
        try
        {
            using var reader = new BinaryReader(stream);
            int version = reader.ReadInt32();
            return version >= 1 && version <= newestVersion
                ? read(reader)
                : throw new InvalidDataException(
                    $"The stored {what} has format version {version}; this release reads up to version {newestVersion}."
                );
        }
        catch (Exception error) when (error is IOException or FormatException or OverflowException)
        {
            throw new InvalidDataException($"The stored {what} is damaged.", error);
        }
    }

    // A count is believed only if the bytes are there, so damage never causes a large allocation.
    private static int ReadCount(this BinaryReader reader, int bytesEach)
    {
        int count = reader.ReadInt32();
        return count >= 0 && (long)count * bytesEach <= reader.BaseStream.Length - reader.BaseStream.Position
            ? count
            : throw new EndOfStreamException();
    }
}
