using System.Numerics;

namespace Pilm.Maps.Topology;

/// <summary>The distinct sides of all features, by their vertices.</summary>
internal sealed class SideGraph
{
    /// <summary>In metres: a vertex this near a side is on it. Maps are often rounded to centimetres.</summary>
    public const double OnSide = 0.02;

    // In metres. The box of a long slanting side would hold much of the map, so it is searched in pieces.
    private const double PieceLength = 50;
    private const int MaxPieces = 1000;

    private readonly int[] _starts;
    private readonly int[] _counts;
    private readonly int[] _neighbours;

    public SideGraph(Drawing drawing)
    {
        _counts = new int[drawing.Vertices.Length];
        _starts = new int[_counts.Length + 1];
        ForEachEnd(drawing, (vertex, _) => _starts[vertex + 1]++);
        for (int vertex = 0; vertex < _counts.Length; vertex++)
            _starts[vertex + 1] += _starts[vertex];
        _neighbours = new int[_starts[^1]];
        ForEachEnd(drawing, Join);
    }

    public int VertexCount => _counts.Length;

    public ReadOnlySpan<int> this[int vertex] => _neighbours.AsSpan(_starts[vertex], _counts[vertex]);

    /// <summary>The vertices that lie on a side without being one of its ends.</summary>
    public Condition[] Junctions(VertexIndex index, int threads) =>
        [
            .. Ranges
                .Collect(VertexCount, threads, (first, end) =>
                {
                    List<Condition> junctions = [];
                    List<int> near = [];
                    for (int from = first; from < end; from++)
                    {
                        foreach (int to in this[from])
                        {
                            if (from < to)
                                AddJunctions(new Side(from, to), index, near, junctions);
                        }
                    }
                    return junctions;
                })
                .Distinct(),
        ];

    private static void ForEachEnd(Drawing drawing, Action<int, int> take)
    {
        for (int path = 0; path < drawing.PathCount; path++)
        {
            ReadOnlySpan<int> vertices = drawing[path];
            for (int at = drawing.IsRing(path) ? 0 : 1; at < vertices.Length; at++)
            {
                int before = at == 0 ? vertices[^1] : vertices[at - 1];
                take(before, vertices[at]);
                take(vertices[at], before);
            }
        }
    }

    private static void AddJunctions(Side side, VertexIndex index, List<int> near, List<Condition> junctions)
    {
        Complex[] positions = index.Positions;
        double length = side.Length(positions);
        if (length < 2 * OnSide)
            return;
        int pieces = (int)Math.Min(MaxPieces, Math.Ceiling(length / PieceLength));
        Complex start = positions[side.From];
        Complex step = (positions[side.To] - start) / pieces;
        near.Clear();
        for (int piece = 0; piece < pieces; piece++)
            index.AddAround(start + piece * step, start + (piece + 1) * step, OnSide, near);
        foreach (int vertex in near)
        {
            if (!side.EndsAt(vertex) && side.Locate(vertex, positions) is (> 0 and < 1, >= -OnSide and <= OnSide))
                junctions.Add(new Condition(vertex, side, Relation.Across));
        }
    }

    private void Join(int vertex, int neighbour)
    {
        if (!this[vertex].Contains(neighbour))
            _neighbours[_starts[vertex] + _counts[vertex]++] = neighbour;
    }
}
