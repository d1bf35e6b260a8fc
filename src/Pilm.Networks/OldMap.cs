using System.Numerics;

namespace Pilm.Networks;

/// <summary>A point of the survey that is a vertex of the map. A point has one tie at most.</summary>
/// <param name="Point">Its index. The tie is named by that point's line.</param>
/// <param name="Vertex">The index of the vertex.</param>
internal readonly record struct MapTie(int Point, int Vertex);

/// <summary>The sheet that a vertex was drawn on, twice, or two of the sheets that share it.</summary>
internal readonly record struct Sheets(int First, int Second);

/// <summary>A vertex with two others: the ends of the line that it lies on, or of the legs of its angle.</summary>
internal readonly record struct VertexTriple(int Vertex, int From, int To);

/// <summary>What the adjustment knows of a map. Its arrays are stored as they lie in memory.</summary>
/// <param name="Vertices">The distinct ones, in the x and y of the network's points, so in metres.</param>
/// <param name="Ties">In any order.</param>
internal sealed record OldMap(Complex[] Vertices, MapTie[] Ties)
{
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

    /// <summary>Vertices that keep their offset from a line, which is best that of their whole run.</summary>
    public VertexTriple[] StraightLines { get; init; } = [];

    /// <summary>Vertices that keep their angle.</summary>
    public VertexTriple[] RightAngles { get; init; } = [];

    public int ParcelCount => ParcelStarts.Length - 1;
}
