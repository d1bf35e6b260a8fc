using System.Numerics;
using Pilm.Networks.Kinds;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>What the points placed in a frame say about where another lies.</summary>
internal sealed class Loci(LocalSystem frame, Sights sights)
{
    // Each target of a resection is paired with the one a third of the way round, so that the arcs cross well.
    private const int PairingsPerRound = 3;

    /// <summary>Dealt in turn, so that the first few hold some of each sort.</summary>
    public List<Locus> Of(int point)
    {
        IEnumerable<Locus> lines = frame.IsScaled ? Rays(point).Concat(Parallels(point)) : Rays(point);
        IEnumerable<Locus> circles = frame.IsScaled ? Circles(point) : [];
        IEnumerable<Locus>[] sorts = [lines, circles, Arcs(point)];
        return [.. sorts.SelectMany(sort => sort.Index()).OrderBy(entry => entry.Index).Select(entry => entry.Item)];
    }

    public IEnumerable<Locus> Rays(int point)
    {
        foreach (DirectionSet set in sights.SetsSeeing[point])
        {
            if (frame[set.Station] is Complex station && frame.OrientationOf(set) is double orientation)
                yield return Locus.Ray(station, orientation + set.Directions[point]);
        }
    }

    private IEnumerable<Locus> Parallels(int point)
    {
        foreach (ReducedOffset offset in sights.Offsets[point])
        {
            if (frame[offset.LineStart] is Complex start && frame[offset.LineEnd] is Complex end && start != end)
                yield return Locus.Parallel(start, end, offset.Offset);
        }
    }

    private IEnumerable<Locus> Circles(int point)
    {
        foreach (PlaneLength leg in sights.LegsFrom[point])
        {
            if (leg.Length > 0 && frame[leg.To] is Complex centre)
                yield return Locus.Circle(centre, leg.Length);
        }
    }

    private IEnumerable<Locus> Arcs(int point)
    {
        foreach (DirectionSet set in sights.SetsAt[point].Where(set => !set.IsOriented))
        {
            var seen = set
                .Directions.Where(sight => frame.Holds(sight.Key))
                .OrderBy(sight => Angles.Positive(sight.Value))
                .Select(sight => (Position: frame[sight.Key]!.Value, Direction: sight.Value))
                .ToList();
            int pairCount = seen.Count == 2 ? 1 : seen.Count;
            int stride = Math.Max(1, seen.Count / PairingsPerRound);
            for (int i = 0; i < pairCount; i++)
            {
                var first = seen[i];
                var second = seen[(i + stride) % seen.Count];
                if (first.Position != second.Position)
                    yield return Locus.Arc(first.Position, second.Position, second.Direction - first.Direction);
            }
        }
    }
}
