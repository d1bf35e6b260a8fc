namespace Pilm.Maps.Files;

/// <summary>A Shapefile's .qix file: a header, and then each node's extent, shapes and number of children.</summary>
internal static class QuadtreeIndex
{
    private const int HeaderBytes = 16;
    private const byte BigEndian = 2;

    // The length of what lies below the node, and its extent.
    private const int BeforeShapes = sizeof(int) + 2 * Pairs.Bytes;

    /// <summary>Each node still holds its shapes if none has moved farther than this. Null if damaged.</summary>
    public static byte[]? Widened(byte[] index, double margin)
    {
        if (index is not [(byte)'S', (byte)'Q', (byte)'T', byte order, ..])
            return null;
        bool isLittleEndian = order != BigEndian;
        byte[] widened = [.. index];
        long at = HeaderBytes;
        while (at + BeforeShapes + sizeof(int) <= widened.Length)
        {
            Span<byte> node = widened.AsSpan((int)at);
            for (int side = 0; side < 4; side++)
            {
                Span<byte> bound = node[(sizeof(int) + side * sizeof(double))..];
                Pairs.Write(bound, isLittleEndian, Pairs.Read(bound, isLittleEndian) + (side < 2 ? -margin : margin));
            }
            at += BeforeShapes + sizeof(int) * (2L + (uint)Pairs.ReadWhole(node[BeforeShapes..], isLittleEndian));
        }
        return at == widened.Length ? widened : null;
    }
}
