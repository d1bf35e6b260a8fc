using System.Buffers.Binary;
using System.Numerics;
using NetTopologySuite.Geometries;

namespace Pilm.Maps.Files;

/// <summary>Positions and extents as binary formats hold them.</summary>
internal static class Pairs
{
    public const int Bytes = 2 * sizeof(double);

    /// <summary>Moves the x and y at the start of these bytes, and takes the new position into the extent.</summary>
    public static void Move(Span<byte> pair, bool isLittleEndian, Move move, Envelope extent)
    {
        var old = new Complex(Read(pair, isLittleEndian), Read(pair[sizeof(double)..], isLittleEndian));

        // That is how an empty point is written.
        if (double.IsNaN(old.Real) && double.IsNaN(old.Imaginary))
            return;
        Complex moved = move(old);
        Write(pair, isLittleEndian, moved.Real, moved.Imaginary);
        extent.ExpandToInclude(moved.Real, moved.Imaginary);
    }

    public static double Read(ReadOnlySpan<byte> bytes, bool isLittleEndian) =>
        isLittleEndian ? BinaryPrimitives.ReadDoubleLittleEndian(bytes) : BinaryPrimitives.ReadDoubleBigEndian(bytes);

    public static int ReadWhole(ReadOnlySpan<byte> bytes, bool isLittleEndian) =>
        isLittleEndian ? BinaryPrimitives.ReadInt32LittleEndian(bytes) : BinaryPrimitives.ReadInt32BigEndian(bytes);

    public static void Write(Span<byte> bytes, bool isLittleEndian, params ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            if (isLittleEndian)
                BinaryPrimitives.WriteDoubleLittleEndian(bytes, value);
            else
                BinaryPrimitives.WriteDoubleBigEndian(bytes, value);
            bytes = bytes[sizeof(double)..];
        }
    }
}
