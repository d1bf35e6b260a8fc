using System.Numerics;

namespace Pilm.Networks;

/// <summary>A point of the survey that is a vertex of the map. A point has one tie at most.</summary>
/// <param name="Point">Its index. The tie is named by that point's line.</param>
/// <param name="Vertex">The index of the vertex.</param>
internal readonly record struct MapTie(int Point, int Vertex);

/// <summary>The sheet that a vertex was drawn on, twice, or two of the sheets that share it.</summary>
internal readonly record struct Sheets(int First, int Second)
{
    public bool Meet(Sheets other) =>
        First == other.First || First == other.Second || Second == other.First || Second == other.Second;
}

/// <summary>What the adjustment knows of a map. Its arrays are stored as they lie in memory.</summary>
/// <param name="Vertices">The distinct ones, in the x and y of the network's points, so in metres.</param>
/// <param name="Ties">In any order.</param>
internal sealed record OldMap(Complex[] Vertices, MapTie[] Ties)
{
    public const int Untied = -1;

    /// <summary>For each vertex. Empty if the map was drawn as one.</summary>
    public Sheets[] Sheets { get; init; } = [];

    /// <summary>
    /// The vertices of all rings, end to end, none with its first one repeated. A parcel's holes turn the other way
    /// than its outlines.
    /// </summary>
    public int[] RingVertices { get; init; } = [];

    /// <summary>Where each ring starts among those vertices, and then where the last one ends.</summary>
    public int[] RingStarts { get; init; } = [0];

    /// <summary>The first ring of each parcel, and then the number of rings.</summary>
    public int[] ParcelStarts { get; init; } = [0];

    /// <summary>Null until the network has been prepared.</summary>
    public MapField? Field { get; init; }

    public int ParcelCount => ParcelStarts.Length - 1;

    public Complex Centre() => Vertices.Aggregate(Complex.Add) / Vertices.Length;

    /// <summary>For each point, its vertex or <see cref="Untied"/>.</summary>
    public int[] VertexOfPoints(int pointCount)
    {
        int[] vertexOf = Sparse.Indices.Filled(pointCount, Untied);
        foreach (var (point, vertex) in Ties)
            vertexOf[point] = vertex;
        return vertexOf;
    }

    /// <summary>Replaces a list with a parcel's vertices, and the gradient of its signed area at each.</summary>
    public void AreaSlopes(int parcel, List<(int Vertex, Complex Slope)> corners)
    {
        corners.Clear();
        Complex toSlope = -Complex.ImaginaryOne * Field!.Factor / 2;
        for (int ring = ParcelStarts[parcel]; ring < ParcelStarts[parcel + 1]; ring++)
        {
            ReadOnlySpan<int> around = RingVertices.AsSpan(RingStarts[ring]..RingStarts[ring + 1]);
            for (int at = 0; at < around.Length; at++)
            {
                var (before, after) = (
                    around[(at + around.Length - 1) % around.Length],
                    around[(at + 1) % around.Length]
                );
                corners.Add((around[at], toSlope * (Vertices[after] - Vertices[before])));
            }
        }
    }
}
