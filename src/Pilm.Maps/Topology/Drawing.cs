using System.Numerics;
using System.Runtime.InteropServices;
using NetTopologySuite.Geometries;
using Pilm.Maps.Files;
using Pilm.Networks;
using Pilm.Networks.Input;
using Point = NetTopologySuite.Geometries.Point;

namespace Pilm.Maps.Topology;

internal enum PathKind : byte
{
    Point,
    Line,
    Outline,

    /// <summary>In the last outline before it.</summary>
    Hole,
}

/// <summary>
/// All layers of a map as paths over one list of distinct vertices, so that what is shared cannot come apart. No path
/// has a vertex twice in a row, and a ring does not repeat its first.
/// </summary>
internal sealed class Drawing
{
    // Positions that differ only in these bits of a double, some micrometres, are one vertex.
    private const int NoiseBits = 12;

    private readonly Dictionary<(long, long), int> _numbers = [];
    private readonly List<Complex> _vertices = [];
    private readonly List<int> _pathVertices = [];
    private readonly List<int> _pathStarts = [0];
    private readonly List<PathKind> _kinds = [];
    private readonly List<int> _featureStarts = [0];

    /// <exception cref="InputException">The map cannot be read, or carried over.</exception>
    public Drawing(MapCopy map)
    {
        Reading = new MapReading(map, Add);
        MapFormats.Of(map).Read(map, Reading);
        Reading.ThrowIfAnyProblem();
        if (Features.Count == 0)
            throw Reading.Refusal("the map has no feature with a geometry.");
        Vertices = [.. _vertices];
        _vertices = [];
        Parcels = [.. Enumerable.Range(0, Features.Count).Where(feature => RingsOf(feature).Any())];
        Layers = [.. Features.Select(feature => feature.Layer).Distinct<MapLayer>(ReferenceEqualityComparer.Instance)];
    }

    public MapReading Reading { get; }

    /// <summary>In the file's coordinates, and in the order in which they first appear.</summary>
    public Complex[] Vertices { get; }

    /// <summary>Those that have a vertex.</summary>
    public List<MapFeature> Features { get; } = [];

    /// <summary>The features that have an area, whatever their layer.</summary>
    public int[] Parcels { get; }

    public MapLayer[] Layers { get; }

    public int PathCount => _kinds.Count;

    public ReadOnlySpan<int> this[int path] => Between(path, path + 1);

    public PathKind KindOf(int path) => _kinds[path];

    public bool IsRing(int path) => _kinds[path] >= PathKind.Outline;

    public IEnumerable<int> PathsOf(int feature) =>
        Enumerable.Range(_featureStarts[feature], _featureStarts[feature + 1] - _featureStarts[feature]);

    public IEnumerable<int> RingsOf(int feature) => PathsOf(feature).Where(IsRing);

    public ReadOnlySpan<int> VerticesOf(int feature) => Between(_featureStarts[feature], _featureStarts[feature + 1]);

    public bool TryFind(Complex position, out int vertex) => _numbers.TryGetValue(KeyOf(position), out vertex);

    /// <summary>Positive if the ring turns from x towards y.</summary>
    public double SignedArea(int ring, Complex[] positions)
    {
        ReadOnlySpan<int> vertices = this[ring];
        Complex first = positions[vertices[0]];
        double twice = 0;
        for (int at = 2; at < vertices.Length; at++)
            twice += Side.Cross(positions[vertices[at - 1]] - first, positions[vertices[at]] - first);
        return twice / 2;
    }

    public double AreaOf(int feature, Complex[] positions) =>
        RingsOf(feature).Sum(ring => Math.Abs(SignedArea(ring, positions)) * (KindOf(ring) == PathKind.Hole ? -1 : 1));

    /// <summary>Each polygon's outline and holes, each with its first vertex again at its end.</summary>
    public T[][][] ClosedRingsOf<T>(int feature, Converter<int, T> placeOf)
    {
        List<List<T[]>> polygons = [];
        foreach (int ring in RingsOf(feature))
        {
            if (KindOf(ring) == PathKind.Outline)
                polygons.Add([]);
            int[] closed = [.. this[ring], this[ring][0]];
            polygons[^1].Add(Array.ConvertAll(closed, placeOf));
        }
        return [.. polygons.Select(rings => rings.ToArray())];
    }

    public MultiPolygon PolygonsOf(int feature, Complex[] positions) =>
        new([
            .. ClosedRingsOf(feature, vertex => Side.AsCoordinate(positions[vertex]))
                .Select(rings => Array.ConvertAll(rings, ring => new LinearRing(ring)))
                .Select(rings => new Polygon(rings[0], rings[1..])),
        ]);

    private static (long, long) KeyOf(Complex position)
    {
        return (Rounded(position.Real), Rounded(position.Imaginary));

        // Adding zero turns -0 into 0.
        static long Rounded(double value) =>
            (BitConverter.DoubleToInt64Bits(value + 0.0) + (1 << (NoiseBits - 1))) >> NoiseBits;
    }

    private ReadOnlySpan<int> Between(int firstPath, int endPath) =>
        CollectionsMarshal.AsSpan(_pathVertices)[_pathStarts[firstPath].._pathStarts[endPath]];

    private void Add(MapFeature feature, Geometry geometry)
    {
        AddPaths(geometry);
        if (PathCount == _featureStarts[^1])
            return;
        Features.Add(feature);
        _featureStarts.Add(PathCount);
    }

    private void AddPaths(Geometry geometry)
    {
        switch (geometry)
        {
            case Point point:
                AddPath(point.CoordinateSequence, PathKind.Point);
                break;
            case LineString line:
                AddPath(line.CoordinateSequence, PathKind.Line);
                break;
            case Polygon polygon:
                bool hasOutline = AddPath(polygon.Shell.CoordinateSequence, PathKind.Outline);
                foreach (LinearRing hole in polygon.Holes)
                    AddPath(hole.CoordinateSequence, hasOutline ? PathKind.Hole : PathKind.Line);
                break;
            case GeometryCollection collection:
                Array.ForEach(collection.Geometries, AddPaths);
                break;
        }
    }

    // Returns whether it is of that kind. A ring of fewer than three vertices is only a line.
    private bool AddPath(CoordinateSequence positions, PathKind kind)
    {
        int start = _pathStarts[^1];
        for (int at = 0; at < positions.Count; at++)
        {
            int vertex = NumberOf(new Complex(positions.GetX(at), positions.GetY(at)));
            if (_pathVertices.Count == start || _pathVertices[^1] != vertex)
                _pathVertices.Add(vertex);
        }
        if (_pathVertices.Count == start)
            return false;
        bool isRing = kind >= PathKind.Outline;
        if (isRing && _pathVertices.Count > start + 1 && _pathVertices[^1] == _pathVertices[start])
            _pathVertices.RemoveAt(_pathVertices.Count - 1);
        _kinds.Add(isRing && _pathVertices.Count < start + 3 ? PathKind.Line : kind);
        _pathStarts.Add(_pathVertices.Count);
        return _kinds[^1] == kind;
    }

    private int NumberOf(Complex position)
    {
        if (!(Math.Abs(position.Real) + Math.Abs(position.Imaginary) <= Limits.Magnitude))
            throw new FormatException($"a coordinate is no number, or larger than {Limits.Magnitude:0e0}");
        ref int number = ref CollectionsMarshal.GetValueRefOrAddDefault(_numbers, KeyOf(position), out bool isKnown);
        if (!isKnown)
        {
            number = _vertices.Count;
            _vertices.Add(position);
        }
        return number;
    }
}
