using System.Numerics;
using Pilm.Networks.Kinds;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>Points placed in one system of coordinates, which grows point by point.</summary>
/// <param name="sights">The observations.</param>
/// <param name="isOriented">Whether azimuths and vectors hold in it.</param>
/// <param name="isScaled">Whether lengths do.</param>
internal sealed class Frame(Sights sights, bool isOriented, bool isScaled)
{
    // The fewest sights whose median survives a wrong one. With fewer, the longest alone orients a set.
    private const int SightsForMedian = 3;

    // Each target of a resection is paired with the one a third of the way round, so that the arcs cross well.
    private const int PairingsPerRound = 3;

    // The best connected point comes first, and among equals the first to be offered.
    private readonly PriorityQueue<int, (int MinusNeighbours, int Arrival)> _open = new();
    private readonly Dictionary<int, int> _placedNeighbours = [];
    private readonly Dictionary<DirectionSet, double> _orientations = [];
    private int _offerCount;

    public Dictionary<int, Complex> Positions { get; } = [];

    public bool IsScaled => isScaled;

    public bool Holds(int point) => Positions.ContainsKey(point);

    public void Put(int point, Complex position)
    {
        Positions[point] = position;
        foreach (int neighbour in sights.Neighbours[point])
        {
            _placedNeighbours[neighbour] = _placedNeighbours.GetValueOrDefault(neighbour) + 1;
            Offer(neighbour);
        }
        foreach (DirectionSet set in sights.SetsAt[point].Concat(sights.SetsSeeing[point]))
        {
            if (!set.IsOriented)
                Orient(set);
        }
    }

    /// <summary>Places the next point that can be placed, and returns it.</summary>
    public int? PlaceNext()
    {
        while (_open.TryDequeue(out int point, out _))
        {
            if (Holds(point) || Locate(point) is not Complex position)
                continue;
            Put(point, position);
            return point;
        }
        return null;
    }

    public void PlaceAll()
    {
        int? placed;
        do
        {
            placed = PlaceNext();
        } while (placed is not null);
    }

    private void Offer(int point)
    {
        if (Holds(point))
            return;
        _open.Enqueue(point, (-_placedNeighbours.GetValueOrDefault(point), _offerCount));
        _offerCount++;
    }

    private void Orient(DirectionSet set)
    {
        if (!Positions.TryGetValue(set.Station, out Complex station))
            return;
        List<(double Length, double Orientation)> known = [];
        foreach (var (target, direction) in set.Directions)
        {
            if (!Positions.TryGetValue(target, out Complex position) || position == station)
                continue;
            Complex sight = position - station;
            known.Add((sight.Magnitude, sight.Phase - direction));
        }
        if (known.Count == 0)
            return;

        if (!_orientations.ContainsKey(set))
        {
            foreach (int target in set.Directions.Keys)
                Offer(target);
        }

        // Long sights orient best.
        int count = known.Count < SightsForMedian ? 1 : SightsForMedian;
        var longest = known.OrderByDescending(sight => sight.Length).Take(count);
        _orientations[set] = Angles.Median([.. longest.Select(sight => sight.Orientation)]);
    }

    private double? OrientationOf(DirectionSet set)
    {
        if (set.IsOriented)
            return isOriented ? 0 : null;
        return _orientations.TryGetValue(set, out double orientation) ? orientation : null;
    }

    private Complex? Locate(int point)
    {
        IEnumerable<Locus> lines = isScaled ? Rays(point).Concat(Parallels(point)) : Rays(point);
        IEnumerable<Locus> circles = isScaled ? Circles(point) : [];
        IEnumerable<Locus>[] sorts = [lines, circles, Arcs(point)];

        // Dealt in turn, so that the first few hold some of each sort.
        var dealt = sorts.SelectMany(sort => sort.Index()).OrderBy(entry => entry.Index);
        Complex[] neighbours = [.. sights.Neighbours[point].Where(Holds).Select(other => Positions[other])];
        return Intersection.Of([.. dealt.Select(entry => entry.Item)], neighbours);
    }

    private IEnumerable<Locus> Rays(int point)
    {
        foreach (DirectionSet set in sights.SetsSeeing[point])
        {
            if (Positions.TryGetValue(set.Station, out Complex station) && OrientationOf(set) is double orientation)
                yield return Locus.Ray(station, orientation + set.Directions[point]);
        }
    }

    private IEnumerable<Locus> Parallels(int point)
    {
        foreach (OffsetClue clue in sights.Offsets[point])
        {
            if (!Holds(clue.LineStart) || !Holds(clue.LineEnd))
                continue;
            Complex start = Positions[clue.LineStart];
            Complex line = Positions[clue.LineEnd] - start;
            if (line == 0)
                continue;
            Complex direction = line / line.Magnitude;
            yield return Locus.Line(start - Complex.ImaginaryOne * direction * clue.Offset, direction);
        }
    }

    private IEnumerable<Locus> Circles(int point)
    {
        foreach (Leg leg in sights.LegsFrom[point])
        {
            if (leg.Length > 0 && Positions.TryGetValue(leg.To, out Complex centre))
                yield return Locus.Circle(centre, leg.Length);
        }
    }

    private IEnumerable<Locus> Arcs(int point)
    {
        foreach (DirectionSet set in sights.SetsAt[point].Where(set => !set.IsOriented))
        {
            var seen = set
                .Directions.Where(sight => Holds(sight.Key))
                .OrderBy(sight => Angles.Positive(sight.Value))
                .ToList();
            int pairCount = seen.Count == 2 ? 1 : seen.Count;
            int stride = Math.Max(1, seen.Count / PairingsPerRound);
            for (int i = 0; i < pairCount; i++)
            {
                var (first, firstDirection) = seen[i];
                var (second, secondDirection) = seen[(i + stride) % seen.Count];
                if (Positions[first] != Positions[second])
                    yield return Locus.Arc(Positions[first], Positions[second], secondDirection - firstDirection);
            }
        }
    }
}
