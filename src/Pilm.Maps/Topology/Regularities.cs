using System.Numerics;
using System.Runtime.InteropServices;
using Pilm.Networks;

namespace Pilm.Maps.Topology;

/// <summary>Finds the straight lines and right angles of a map.</summary>
/// <param name="drawing">The map.</param>
/// <param name="positions">Of its vertices, in metres.</param>
internal sealed class Regularities(Drawing drawing, Complex[] positions)
{
    // In metres. What is found keeps its offset or its angle, so finding too much bends nothing.
    private const double OnLine = 0.05;
    private const double MaxBend = 2 * Angles.Degree;

    /// <summary>They run on across features, as a street front does. Each vertex has the ends of its run.</summary>
    public List<Condition> StraightLines(SideGraph graph)
    {
        List<Condition> found = [];
        List<int> stroke = [];
        for (int start = 0; start < graph.VertexCount; start++)
        {
            foreach (int second in graph[start])
            {
                if (Beyond(second, start) is not null)
                    continue;
                stroke.Clear();
                stroke.AddRange(start, second);
                while (Beyond(stroke[^2], stroke[^1]) is int next)
                    stroke.Add(next);

                // It is found from both ends.
                if (start < stroke[^1])
                    AddRuns(CollectionsMarshal.AsSpan(stroke), found);
            }
        }
        return found;

        // Two sides continue each other only if each is the other's best, so that strokes never merge.
        int? Beyond(int from, int vertex) =>
            Straightest(graph, from, vertex) is int next && Straightest(graph, next, vertex) == from ? next : null;
    }

    /// <summary>The right angles of a feature's rings and lines, and the vertices within its straight walls.</summary>
    public void AddWalls(int feature, List<Condition> found)
    {
        foreach (int path in drawing.PathsOf(feature))
        {
            ReadOnlySpan<int> own = drawing[path];
            int[] vertices = drawing.IsRing(path) ? [own[^1], .. own, own[0]] : [.. own];
            if (!drawing.IsRing(path) && own.Length > 3 && own[0] == own[^1])
                vertices = [own[^2], .. own];
            for (int at = 1; at + 1 < vertices.Length; at++)
            {
                var (from, to) = Side.Between(vertices[at - 1], vertices[at + 1]);
                double bend = BendAt(from, vertices[at], to);
                if (bend <= MaxBend)
                    found.Add(new Condition(vertices[at], new Side(from, to), Relation.Across));
                else if (Math.Abs(bend - Math.PI / 2) <= MaxBend)
                    found.Add(new Condition(vertices[at], new Side(from, to), Relation.Angle));
            }
        }
    }

    private double BendAt(int from, int vertex, int to) =>
        Math.PI - Math.Abs(new Side(from, to).AngleAt(vertex, positions));

    private int? Straightest(SideGraph graph, int from, int vertex)
    {
        (int? Vertex, double Bend) best = (null, MaxBend);
        foreach (int to in graph[vertex])
        {
            if (BendAt(from, vertex, to) is var bend && bend < best.Bend)
                best = (to, bend);
        }
        return best.Vertex;
    }

    // Douglas and Peucker: a stroke is split at its farthest vertex until each run is straight.
    private void AddRuns(ReadOnlySpan<int> stroke, List<Condition> found)
    {
        Stack<(int First, int Last)> open = new([(0, stroke.Length - 1)]);
        while (open.TryPop(out var run))
        {
            var chord = Side.Between(stroke[run.First], stroke[run.Last]);
            (int At, double Distance) farthest = (-1, OnLine);
            for (int at = run.First + 1; at < run.Last; at++)
            {
                if (chord.DistanceTo(stroke[at], positions) is var distance && distance > farthest.Distance)
                    farthest = (at, distance);
            }
            if (farthest.At >= 0)
            {
                open.Push((run.First, farthest.At));
                open.Push((farthest.At, run.Last));
                continue;
            }
            foreach (int vertex in stroke[(run.First + 1)..run.Last])
                found.Add(new Condition(vertex, chord, Relation.Across));
        }
    }
}
