using System.Buffers;
using System.Runtime.InteropServices;
using Google.Protobuf;

namespace Pilm.Cluster.Wire;

/// <summary>Doubles as little-endian bytes. Wrapping spares a copy of every coordinate.</summary>
internal sealed class DoubleBytes(Memory<double> values) : MemoryManager<byte>
{
    // Keeps the bytes of a piece within the length of a span, however long the array.
    private const int ValuesPerPiece = 1 << 20;

    public static IEnumerable<Memory<byte>> PiecesOf(double[] values)
    {
        for (long start = 0; start < values.Length; start += ValuesPerPiece)
        {
            int count = (int)Math.Min(ValuesPerPiece, values.Length - start);
            yield return new DoubleBytes(values.AsMemory((int)start, count)).Memory;
        }
    }

    public static ByteString Copy(double[] values) => ByteString.CopyFrom(MemoryMarshal.AsBytes(values.AsSpan()));

    public static double[] Read(ByteString bytes) => MemoryMarshal.Cast<byte, double>(bytes.Span).ToArray();

    public override Span<byte> GetSpan() => MemoryMarshal.AsBytes(values.Span);

    public override MemoryHandle Pin(int elementIndex = 0) => throw new NotSupportedException();

    public override void Unpin() { }

    protected override void Dispose(bool disposing) { }
}
