namespace Pilm.Networks.Preparation.Starts;

/// <summary>Sights from one station whose bearings are known but for one common turn. Angles run from +x towards +y.</summary>
/// <param name="station">Where they start.</param>
/// <param name="isOriented">Whether that turn is known to be zero, as it is for azimuths and vectors.</param>
internal sealed class Fan(int station, bool isOriented)
{
    public int Station { get; } = station;

    public bool IsOriented { get; } = isOriented;

    public Dictionary<int, double> Bearings { get; } = [];
}

/// <summary>A network's observations reduced to the plane, and indexed by point.</summary>
internal sealed class Sights
{
    private readonly Network _network;

    public Sights(Network network)
    {
        _network = network;
        Observation[] used =
        [
            .. network.Observations.Where(o =>
                o.Use != Use.Dropped && o.PointCount > 1 && o.Kind.NeedsPlane(network.Layout)
            ),
        ];
        (int From, int To, double X, double Y)[] vectors =
        [
            .. used.Where(o => o.Kind is ObservationKind.Dx or ObservationKind.Dy)
                .GroupBy(o => (o.From, o.To))
                .Where(parts => parts.DistinctBy(o => o.Kind).Count() == 2)
                .Select(parts =>
                    (
                        parts.Key.From,
                        parts.Key.To,
                        parts.First(o => o.Kind == ObservationKind.Dx).Value,
                        parts.First(o => o.Kind == ObservationKind.Dy).Value
                    )
                ),
        ];

        Fan[] fans = [.. MergeFans(used), .. OrientedFans(used, vectors)];
        FansAt = fans.ToLookup(fan => fan.Station);
        FansSeeing = fans.SelectMany(fan => fan.Bearings.Keys.Select(target => (target, fan)))
            .ToLookup(pair => pair.target, pair => pair.fan);
        Lengths = LevelLengths(used)
            .Concat(
                vectors.Select(v =>
                    (Pair: (Math.Min(v.From, v.To), Math.Max(v.From, v.To)), Length: double.Hypot(v.X, v.Y))
                )
            )
            .GroupBy(found => found.Item1, found => found.Item2)
            .SelectMany(same =>
                Robust.Median(same) is var length
                    ? new[]
                    {
                        (At: same.Key.Item1, Other: same.Key.Item2, length),
                        (At: same.Key.Item2, Other: same.Key.Item1, length),
                    }
                    : []
            )
            .ToLookup(link => link.At, link => (link.Other, link.length));
        Offsets = used.Where(o => o.Kind == ObservationKind.Offset).ToLookup(o => o.Third);
        Neighbours = used.SelectMany(o =>
                o.PointCount == 2 ? [(o.From, o.To)] : new[] { (o.From, o.To), (o.From, o.Third), (o.To, o.Third) }
            )
            .SelectMany(pair => new[] { pair, (pair.Item2, pair.Item1) })
            .Distinct()
            .ToLookup(pair => pair.Item1, pair => pair.Item2);
    }

    public ILookup<int, Fan> FansAt { get; }

    public ILookup<int, Fan> FansSeeing { get; }

    public ILookup<int, (int Other, double Length)> Lengths { get; }

    /// <summary>By the point that lies off the line.</summary>
    public ILookup<int, Observation> Offsets { get; }

    public ILookup<int, int> Neighbours { get; }

    // Direction sets and single angles at one station become one fan wherever they share a target.
    private IEnumerable<Fan> MergeFans(Observation[] used)
    {
        int sense = _network.Axes.Sense;
        foreach (
            var station in used.Where(o => o.Kind is ObservationKind.Direction or ObservationKind.Angle)
                .GroupBy(o => o.From)
        )
        {
            // A set's zero is a node of its own, numbered below zero.
            var turns = station
                .Select(o =>
                    o.Kind == ObservationKind.Angle
                        ? (A: o.To, B: o.Third, Turn: sense * o.Value)
                        : (A: ~o.Third, B: o.To, Turn: sense * o.Value)
                )
                .SelectMany(turn => new[] { turn, (A: turn.B, B: turn.A, Turn: -turn.Turn) })
                .ToLookup(turn => turn.A);
            Dictionary<int, double> bearing = [];
            foreach (int seed in turns.Select(node => node.Key).Where(node => bearing.TryAdd(node, 0)))
            {
                var fan = new Fan(station.Key, isOriented: false);
                for (var open = new Queue<int>([seed]); open.TryDequeue(out int node); )
                {
                    if (node >= 0)
                        fan.Bearings[node] = bearing[node];
                    foreach (var (_, next, turn) in turns[node])
                        if (bearing.TryAdd(next, bearing[node] + turn))
                            open.Enqueue(next);
                }
                yield return fan;
            }
        }
    }

    private IEnumerable<Fan> OrientedFans(Observation[] used, (int From, int To, double X, double Y)[] vectors)
    {
        var bearings = used.Where(o => o.Kind == ObservationKind.Azimuth)
            .Select(o => (o.From, o.To, Bearing: _network.Axes.Sense * (o.Value - _network.Axes.AzimuthOfX)))
            .Concat(vectors.Select(v => (v.From, v.To, Bearing: Math.Atan2(v.Y, v.X))));
        foreach (
            var station in bearings
                .SelectMany(sight =>
                    new[] { sight, (From: sight.To, To: sight.From, Bearing: sight.Bearing + Math.PI) }
                )
                .GroupBy(sight => sight.From)
        )
        {
            var fan = new Fan(station.Key, isOriented: true);
            foreach (var sight in station)
                fan.Bearings.TryAdd(sight.To, sight.Bearing);
            yield return fan;
        }
    }

    private IEnumerable<((int, int), double)> LevelLengths(Observation[] used)
    {
        var zeniths = used.Where(o => o.Kind == ObservationKind.Zenith).ToLookup(o => o.Pair);
        var rises = _network
            .Observations.Where(o => o is { Use: not Use.Dropped, Kind: ObservationKind.Dh or ObservationKind.Dz })
            .ToLookup(o => o.Pair, o => o.Value);
        foreach (Observation o in used.Where(o => o.Kind.IsLength))
        {
            double rise = !o.Kind.NeedsHeight(_network.Layout)
                ? 0
                : zeniths[o.Pair]
                    .Select(zenith => o.Value * Math.Cos(zenith.Value))
                    .Concat(rises[o.Pair])
                    .FirstOrDefault(_network.Points[o.To].Z - _network.Points[o.From].Z + _network.LiftOf(o));
            if (Math.Abs(rise) < o.Value)
                yield return (o.Pair, Math.Sqrt(o.Value * o.Value - rise * rise));
        }
    }
}
