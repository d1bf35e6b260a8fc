using System.Numerics;
using NetTopologySuite.Geometries;

namespace Pilm.Maps.Topology;

/// <summary>A vertex that has passed through a side of its own parcel, and the offset that brings it back.</summary>
internal readonly record struct Trespass(int Vertex, Side Side, double Offset);

/// <summary>Finds what moving its vertices has done to a parcel. What was wrong before is left alone.</summary>
internal sealed class Damage(Drawing drawing, Complex[] old, Complex[] moved)
{
    // In metres: well above the rounding of coordinates. Sides this near each other touch.
    private const double Touch = 1e-7;

    // In metres: the least and the most by which a vertex is kept from a side.
    private const double MinGap = 1e-6;
    private const double MaxGap = 0.05;

    // In square metres. A smaller ring turns no way in particular.
    private const double MinArea = 1e-4;

    /// <summary>Null if the parcel is sound. Empty if it is not, though no single vertex is at fault.</summary>
    public List<Trespass>? To(int feature)
    {
        List<Trespass> found = [];
        var sides = new List<(Side Side, Envelope Box)>(drawing.VerticesOf(feature).Length);
        int ringCount = 0;
        bool isOverturned = false;
        foreach (int ring in drawing.RingsOf(feature))
        {
            ringCount++;
            double area = drawing.SignedArea(ring, old);
            isOverturned |= Math.Abs(area) > MinArea && area * drawing.SignedArea(ring, moved) < 0;
            ReadOnlySpan<int> vertices = drawing[ring];
            for (int at = 0; at < vertices.Length; at++)
            {
                var side = Side.Between(vertices[at], vertices[(at + 1) % vertices.Length]);
                sides.Add((side, BoxOf(side)));
            }
            if (vertices.Length == 3 && Overturned(vertices) is { } apex)
                found.Add(apex);
        }
        AddCrossings(sides, found);
        if (found.Count > 0)
            return found;

        // A small hole or part may have passed through a side as a whole.
        bool isBroken =
            ringCount > 1 && !drawing.PolygonsOf(feature, moved).IsValid && drawing.PolygonsOf(feature, old).IsValid;
        return isBroken || isOverturned ? found : null;
    }

    private static double Gap(double offset, double sense) =>
        Math.CopySign(Math.Clamp(Math.Abs(offset), MinGap, MaxGap), sense);

    // With a positive margin the sides must pass through each other, and with a negative one they may touch.
    private static bool Cross(Side one, Side other, Complex[] positions, double margin)
    {
        return Straddles(one, other) && Straddles(other, one);

        bool Straddles(Side side, Side line)
        {
            double first = line.Locate(side.From, positions).Offset;
            double second = line.Locate(side.To, positions).Offset;
            return Math.Min(first, second) < -margin && Math.Max(first, second) > margin;
        }
    }

    private Envelope BoxOf(Side side)
    {
        var (from, to) = (moved[side.From], moved[side.To]);
        var box = new Envelope(from.Real, to.Real, from.Imaginary, to.Imaginary);
        box.ExpandBy(Touch);
        return box;
    }

    // A triangle turns inside out without any crossing.
    private Trespass? Overturned(ReadOnlySpan<int> triangle)
    {
        var (a, b, c) = (triangle[0], triangle[1], triangle[2]);
        (int, Side)[] choices = [(a, Side.Between(b, c)), (b, Side.Between(a, c)), (c, Side.Between(a, b))];
        var (apex, side) = choices.MaxBy(choice => choice.Item2.Length(old));
        double before = side.Locate(apex, old).Offset;
        bool isOverturned = Math.Abs(before) > Touch && Math.Sign(before) * side.Locate(apex, moved).Offset < Touch;
        return isOverturned ? new Trespass(apex, side, Gap(before, before)) : null;
    }

    private void AddCrossings(List<(Side Side, Envelope Box)> sides, List<Trespass> found)
    {
        sides.Sort((one, other) => one.Box.MinX.CompareTo(other.Box.MinX));
        for (int first = 0; first < sides.Count; first++)
        {
            var (one, box) = sides[first];
            for (int second = first + 1; second < sides.Count && sides[second].Box.MinX <= box.MaxX; second++)
            {
                Side other = sides[second].Side;
                if (one.EndsAt(other.From) || one.EndsAt(other.To) || !box.Intersects(sides[second].Box))
                    continue;
                if (
                    Cross(one, other, moved, -Touch)
                    && !Cross(one, other, old, Touch)
                    && Blame(one, other) is { } fault
                )
                    found.Add(fault);
            }
        }
    }

    // Of the four ends, the one that was nearest to the other side.
    private Trespass? Blame(Side one, Side other)
    {
        (int Vertex, int Mate, Side Side)[] ends =
        [
            (one.From, one.To, other),
            (one.To, one.From, other),
            (other.From, other.To, one),
            (other.To, other.From, one),
        ];
        var (vertex, mate, side) = ends.MinBy(end => end.Side.DistanceTo(end.Vertex, old));
        double offset = side.Locate(vertex, old).Offset;

        // One that touched the side, as a hole may, belongs where the rest of its ring is.
        double sense = Math.Abs(offset) > Touch ? offset : side.Locate(mate, old).Offset;
        bool overlapped = Math.Abs(sense) <= Touch && side.DistanceTo(vertex, old) <= Touch;
        return overlapped ? null : new Trespass(vertex, side, Gap(offset, sense));
    }
}
