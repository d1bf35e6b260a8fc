using System.Numerics;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>
/// Points placed in one system of coordinates, which grows point by point. Polar points, intersections and
/// resections are all the same step: meet the loci two by two, and keep the place that the rest agree with.
/// </summary>
/// <param name="sights">The observations.</param>
/// <param name="isOriented">Whether azimuths and vectors hold in it.</param>
/// <param name="isScaled">Whether lengths do.</param>
internal sealed class Frame(Sights sights, bool isOriented, bool isScaled)
{
    private const int MostLociMet = 8;

    private readonly PriorityQueue<int, (int, int)> _open = new();
    private readonly Dictionary<int, int> _placedNeighbours = [];
    private readonly Dictionary<Fan, double> _turns = [];
    private int _offers;

    public Dictionary<int, Complex> Places { get; } = [];

    public bool IsScaled => isScaled;

    public void Put(int point, Complex place)
    {
        Places[point] = place;
        foreach (int neighbour in sights.Neighbours[point])
        {
            _placedNeighbours[neighbour] = _placedNeighbours.GetValueOrDefault(neighbour) + 1;
            Offer(neighbour);
        }
        foreach (Fan fan in sights.FansAt[point].Concat(sights.FansSeeing[point]).Where(fan => !fan.IsOriented))
            Orient(fan);
    }

    /// <summary>Places the next point that can be placed, the best connected first. Returns it, or −1.</summary>
    public int Grow()
    {
        while (_open.TryDequeue(out int point, out _))
        {
            if (Places.ContainsKey(point) || Locate(point) is not Complex place)
                continue;
            Put(point, place);
            return point;
        }
        return -1;
    }

    private void Offer(int point)
    {
        if (!Places.ContainsKey(point))
            _open.Enqueue(point, (-_placedNeighbours.GetValueOrDefault(point), _offers++));
    }

    private void Orient(Fan fan)
    {
        if (!Places.TryGetValue(fan.Station, out Complex station))
            return;
        var known = fan
            .Bearings.Where(sight => Places.TryGetValue(sight.Key, out Complex target) && target != station)
            .Select(sight => (Line: Places[sight.Key] - station, Bearing: sight.Value))
            .OrderByDescending(sight => sight.Line.Magnitude)
            .ToList();
        if (known.Count == 0)
            return;

        // Long sights orient best.
        double turn = Angles.Median([
            .. known.Take(known.Count < 3 ? 1 : 3).Select(sight => sight.Line.Phase - sight.Bearing),
        ]);
        if (!_turns.ContainsKey(fan))
            foreach (int target in fan.Bearings.Keys)
                Offer(target);
        _turns[fan] = turn;
    }

    private double? TurnOf(Fan fan) =>
        fan.IsOriented
            ? isOriented
                ? 0
                : null
            : _turns.TryGetValue(fan, out double turn)
                ? turn
                : null;

    private Complex? Locate(int point)
    {
        List<Locus> loci = Loci(point);
        Complex[] neighbours = [.. sights.Neighbours[point].Where(Places.ContainsKey).Select(other => Places[other])];
        Locus[] met = [.. loci.Take(MostLociMet)];

        // Two arcs through one point always meet there, and so do a ray and an arc; that is no solution.
        var candidates = met.SelectMany((locus, i) => met.Skip(i + 1).SelectMany(locus.Meet))
            .Select(place =>
                (
                    Place: place,
                    Nearest: neighbours.Min(other => (other - place).Magnitude),
                    Furthest: neighbours.Max(other => (other - place).Magnitude)
                )
            )
            .Where(found => found.Nearest > 1e-5 * found.Furthest && found.Nearest > 1e-6)
            .Select(found => (found.Place, found.Nearest, Misfit: loci.Sum(locus => locus.Misfit(found.Place))))
            .OrderBy(found => found.Misfit)
            .ToList();
        if (candidates.Count == 0)
            return null;

        var best = candidates[0];
        if (loci.Count == 2 && best.Misfit > 0.1 * best.Nearest)
            return null;
        bool hasRival = candidates.Any(other =>
            (other.Place - best.Place).Magnitude > Math.Max(0.05 * best.Nearest, 10 * best.Misfit)
            && other.Misfit < 3 * best.Misfit + 1e-4 * best.Nearest
        );
        return hasRival ? null : best.Place;
    }

    private List<Locus> Loci(int point)
    {
        List<Locus> rays = [],
            circles = [],
            arcs = [];
        foreach (Fan fan in sights.FansSeeing[point])
            if (Places.TryGetValue(fan.Station, out Complex station) && TurnOf(fan) is double turn)
                rays.Add(Locus.Ray(station, turn + fan.Bearings[point]));
        foreach (var (other, length) in isScaled ? sights.Lengths[point] : [])
            if (length > 0 && Places.TryGetValue(other, out Complex centre))
                circles.Add(Locus.Circle(centre, length));
        foreach (Observation offset in isScaled ? sights.Offsets[point] : [])
        {
            if (
                !Places.TryGetValue(offset.From, out Complex from)
                || !Places.TryGetValue(offset.To, out Complex to)
                || from == to
            )
                continue;
            Complex along = (to - from) / (to - from).Magnitude;
            rays.Add(Locus.Line(from - Complex.ImaginaryOne * along * offset.Value, along));
        }
        foreach (Fan fan in sights.FansAt[point].Where(fan => !fan.IsOriented))
        {
            var seen = fan
                .Bearings.Where(sight => Places.ContainsKey(sight.Key))
                .OrderBy(sight => Angles.Positive(sight.Value))
                .ToList();
            for (int i = 0; i < (seen.Count == 2 ? 1 : seen.Count); i++)
            {
                var (first, second) = (seen[i], seen[(i + Math.Max(1, seen.Count / 3)) % seen.Count]);
                if (Places[first.Key] != Places[second.Key])
                    arcs.Add(Locus.Arc(Places[first.Key], Places[second.Key], second.Value - first.Value));
            }
        }

        // Dealt in turn, so that the first few hold some of each sort.
        return
        [
            .. new[] { rays, circles, arcs }
                .SelectMany(sort => sort.Index())
                .OrderBy(entry => entry.Index)
                .Select(entry => entry.Item),
        ];
    }
}
