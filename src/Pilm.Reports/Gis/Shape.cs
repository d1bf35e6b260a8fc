using System.Buffers;
using System.Buffers.Binary;
using Pilm.Networks;

namespace Pilm.Reports.Gis;

/// <summary>The numbers are those of well-known binary.</summary>
internal enum ShapeType
{
    Point = 1,
    LineString = 2,
    Polygon = 3,
    MultiPolygon = 6,
}

/// <summary>Encodes the geometries of one GeoPackage layer in turn, and keeps their extent.</summary>
internal sealed class Shape(ShapeType type, int systemId)
{
    // Little-endian and without an envelope, which would be as large as most of these shapes.
    private const byte LittleEndian = 1;
    private const byte FormatVersion = 0;

    private readonly ArrayBufferWriter<byte> _bytes = new();

    public double West { get; private set; } = double.PositiveInfinity;

    public double South { get; private set; } = double.PositiveInfinity;

    public double East { get; private set; } = double.NegativeInfinity;

    public double North { get; private set; } = double.NegativeInfinity;

    /// <summary>Valid until the next call. Empty if a vertex is unknown. A polygon's ring must be closed.</summary>
    public ReadOnlySpan<byte> Encode(ReadOnlySpan<Coordinates> vertices)
    {
        foreach (Coordinates vertex in vertices)
        {
            if (!double.IsFinite(vertex.X + vertex.Y))
                return [];
        }

        Begin();
        if (type == ShapeType.Polygon)
            Add(1);
        if (type != ShapeType.Point)
            Add(vertices.Length);
        foreach (Coordinates vertex in vertices)
            Add(vertex);
        return _bytes.WrittenSpan;
    }

    /// <summary>The same for the polygons of a multipolygon.</summary>
    public ReadOnlySpan<byte> Encode(Coordinates[][][] polygons)
    {
        Begin();
        Add(polygons.Length);
        foreach (Coordinates[][] rings in polygons)
        {
            Add(ShapeType.Polygon);
            Add(rings.Length);
            foreach (Coordinates[] ring in rings)
            {
                Add(ring.Length);
                Array.ForEach(ring, Add);
            }
        }
        return _bytes.WrittenSpan;
    }

    private void Begin()
    {
        _bytes.ResetWrittenCount();
        _bytes.Write([(byte)'G', (byte)'P', FormatVersion, LittleEndian]);
        Add(systemId);
        Add(type);
    }

    private void Add(ShapeType own)
    {
        _bytes.Write([LittleEndian]);
        Add((int)own);
    }

    private void Add(int value)
    {
        BinaryPrimitives.WriteInt32LittleEndian(_bytes.GetSpan(sizeof(int)), value);
        _bytes.Advance(sizeof(int));
    }

    private void Add(Coordinates vertex)
    {
        Span<byte> pair = _bytes.GetSpan(2 * sizeof(double));
        BinaryPrimitives.WriteDoubleLittleEndian(pair, vertex.X);
        BinaryPrimitives.WriteDoubleLittleEndian(pair[sizeof(double)..], vertex.Y);
        _bytes.Advance(2 * sizeof(double));
        West = Math.Min(West, vertex.X);
        South = Math.Min(South, vertex.Y);
        East = Math.Max(East, vertex.X);
        North = Math.Max(North, vertex.Y);
    }
}
