using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Pilm.Model;

/// <summary>Values as they lie in memory, which is little-endian. An array has its count in front.</summary>
internal static class BinaryArrays
{
    // Keeps the bytes of one call within the length of a span, however long the array.
    private const int ItemsPerCall = 1 << 16;

    public static void WriteValue<T>(this BinaryWriter writer, T value)
        where T : unmanaged => writer.Write(MemoryMarshal.AsBytes(new ReadOnlySpan<T>(in value)));

    public static T ReadValue<T>(this BinaryReader reader)
        where T : unmanaged
    {
        T value = default;
        reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(new Span<T>(ref value)));
        return value;
    }

    public static void WriteOptional<T>(this BinaryWriter writer, T? value)
        where T : unmanaged
    {
        writer.Write(value.HasValue);
        if (value is T present)
            writer.WriteValue(present);
    }

    public static T? ReadOptional<T>(this BinaryReader reader)
        where T : unmanaged => reader.ReadBoolean() ? reader.ReadValue<T>() : null;

    public static void WriteArray<T>(this BinaryWriter writer, ReadOnlySpan<T> items)
        where T : unmanaged
    {
        writer.Write(items.Length);
        for (int at = 0; at < items.Length; at += ItemsPerCall)
        {
            ReadOnlySpan<T> piece = items.Slice(at, Math.Min(ItemsPerCall, items.Length - at));
            writer.Write(MemoryMarshal.AsBytes(piece));
        }
    }

    public static T[] ReadArray<T>(this BinaryReader reader)
        where T : unmanaged
    {
        T[] items = GC.AllocateUninitializedArray<T>(reader.ReadCount(Unsafe.SizeOf<T>()));
        for (int at = 0; at < items.Length; at += ItemsPerCall)
        {
            Span<T> piece = items.AsSpan(at, Math.Min(ItemsPerCall, items.Length - at));
            reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(piece));
        }
        return items;
    }

    public static void WriteList<T>(this BinaryWriter writer, IReadOnlyCollection<T> items, Action<T> write)
    {
        writer.Write(items.Count);
        foreach (T item in items)
            write(item);
    }

    public static T[] ReadList<T>(this BinaryReader reader, Func<T> read) =>
        [.. Enumerable.Range(0, reader.ReadCount(bytesEach: 1)).Select(_ => read())];

    /// <summary>Reads a whole stored value, and reports every way in which it can be cut short as damage.</summary>
    public static T Decode<T>(Stream stream, string what, int newestVersion, Func<BinaryReader, T> read) =>
        Decode(stream, what, newestVersion, (reader, _) => read(reader));

    /// <summary>The same for a reader that is told the version.</summary>
    public static T Decode<T>(Stream stream, string what, int newestVersion, Func<BinaryReader, int, T> read)
    {
        try
        {
            using var reader = new BinaryReader(stream);
            int version = reader.ReadInt32();
            if (version < 1 || version > newestVersion)
            {
                throw new InvalidDataException(
                    $"The stored {what} has format version {version}; this release reads up to version {newestVersion}."
                );
            }
            return read(reader, version);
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
        long bytesLeft = reader.BaseStream.Length - reader.BaseStream.Position;
        if (count < 0 || (long)count * bytesEach > bytesLeft)
            throw new EndOfStreamException();
        return count;
    }
}
