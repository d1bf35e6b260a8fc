using System.Buffers.Binary;
using System.IO.Hashing;
using static Google.Protobuf.WireFormat;

namespace Pilm.Cluster.Wire;

/// <summary>
/// A Protobuf message behind its checksum, with some fields of doubles kept apart. The bytes are those of the whole
/// message, but Protobuf's own code never sees these fields: it would copy them, and stop at 2 GB.
/// </summary>
/// <param name="Rest">All other fields, encoded.</param>
/// <param name="Arrays">By the number of their field.</param>
internal sealed record LargeMessage(byte[] Rest, IReadOnlyDictionary<int, double[]> Arrays)
{
    private const int ChecksumBytes = sizeof(ulong);

    /// <exception cref="FormatException">The bytes are damaged.</exception>
    /// <exception cref="EndOfStreamException">They are cut short.</exception>
    public static LargeMessage Read(Stream stream, int[] arrayFields)
    {
        ulong checksum = new BinaryReader(stream).ReadUInt64();
        using var hashed = new HashingReader(stream);
        LargeMessage message = ReadFields(new BinaryReader(hashed), arrayFields);
        return hashed.Hash == checksum ? message : throw new FormatException();
    }

    /// <summary>Its bytes, without a copy of the arrays.</summary>
    public Stream Open()
    {
        var checksum = new byte[ChecksumBytes];
        List<ReadOnlyMemory<byte>> pieces = [Rest];
        foreach (var (field, values) in Arrays)
        {
            pieces.Add(HeadOf(field, (long)values.Length * sizeof(double)));
            foreach (Memory<byte> piece in DoubleBytes.PiecesOf(values))
                pieces.Add(piece);
        }

        var hash = new XxHash3();
        pieces.ForEach(piece => hash.Append(piece.Span));
        BinaryPrimitives.WriteUInt64LittleEndian(checksum, hash.GetCurrentHashAsUInt64());
        return new JoinedStream([checksum, .. pieces]);
    }

    // The variable-length integers of .NET and of Protobuf are the same.
    private static byte[] HeadOf(int field, long length)
    {
        using var head = new MemoryStream();
        using var writer = new BinaryWriter(head);
        writer.Write7BitEncodedInt64(MakeTag(field, WireType.LengthDelimited));
        writer.Write7BitEncodedInt64(length);
        return head.ToArray();
    }

    private static LargeMessage ReadFields(BinaryReader reader, int[] arrayFields)
    {
        Dictionary<int, double[]> arrays = [];
        using var rest = new MemoryStream();
        using var writer = new BinaryWriter(rest);
        while (reader.BaseStream.Position < reader.BaseStream.Length)
        {
            var tag = (uint)reader.Read7BitEncodedInt();
            int field = GetTagFieldNumber(tag);
            if (arrayFields.Contains(field))
                arrays[field] = ReadDoubles(reader);
            else
                CopyField(tag, reader, writer);
        }
        return new LargeMessage(rest.ToArray(), arrays);
    }

    private static double[] ReadDoubles(BinaryReader reader)
    {
        double[] values = GC.AllocateUninitializedArray<double>(ReadCount(reader, sizeof(double)));
        foreach (Memory<byte> piece in DoubleBytes.PiecesOf(values))
            reader.BaseStream.ReadExactly(piece.Span);
        return values;
    }

    private static void CopyField(uint tag, BinaryReader reader, BinaryWriter writer)
    {
        writer.Write7BitEncodedInt64(tag);
        switch (GetTagWireType(tag))
        {
            case WireType.Varint:
                writer.Write7BitEncodedInt64(reader.Read7BitEncodedInt64());
                break;
            case WireType.Fixed64:
                writer.Write(reader.ReadUInt64());
                break;
            case WireType.Fixed32:
                writer.Write(reader.ReadUInt32());
                break;
            case WireType.LengthDelimited:
                int length = ReadCount(reader, bytesEach: 1);
                writer.Write7BitEncodedInt(length);
                writer.Write(reader.ReadBytes(length));
                break;
            default:
                throw new FormatException();
        }
    }

    // A length is believed only if the bytes are there, so damage never causes a large allocation.
    private static int ReadCount(BinaryReader reader, int bytesEach)
    {
        long length = reader.Read7BitEncodedInt64();
        long bytesLeft = reader.BaseStream.Length - reader.BaseStream.Position;
        if (length < 0 || length > bytesLeft || length % bytesEach != 0 || length / bytesEach > Array.MaxLength)
            throw new FormatException();
        return (int)(length / bytesEach);
    }

    /// <summary>The rest of a stream, hashed as it is read.</summary>
    private sealed class HashingReader(Stream source) : OneWayStream
    {
        private readonly XxHash3 _hash = new();

        public ulong Hash => _hash.GetCurrentHashAsUInt64();

        public override bool CanWrite => false;

        public override long Length { get; } = source.Length - source.Position;

        public override int Read(Span<byte> buffer)
        {
            int count = source.Read(buffer);
            _hash.Append(buffer[..count]);
            Position += count;
            return count;
        }
    }
}
