using System.Buffers;
using System.Runtime.InteropServices;
using Google.Protobuf;

namespace Pilm.Cluster.Wire;

/// <summary>An array of doubles as little-endian bytes. Wrapping spares a copy of every coordinate.</summary>
internal sealed class DoubleBytes(double[] values) : MemoryManager<byte>
{
    public static ByteString Wrap(double[] values) => UnsafeByteOperations.UnsafeWrap(new DoubleBytes(values).Memory);

    public static double[] Read(ByteString bytes) => MemoryMarshal.Cast<byte, double>(bytes.Span).ToArray();

    public override Span<byte> GetSpan() => MemoryMarshal.AsBytes(values.AsSpan());

    public override MemoryHandle Pin(int elementIndex = 0) => throw new NotSupportedException();

    public override void Unpin() { }

    protected override void Dispose(bool disposing) { }
}
