using Pilm.Networks;
using Pilm.Sparse;

namespace Pilm.Tests.Support;

/// <summary>One row of observations.csv, in metres or degrees.</summary>
internal sealed record Reading(string Kind, int From, int To, int? Third, double Value, double Sigma)
{
    public override string ToString() => $"{Kind},P{From},P{To},{(Third is null ? "" : $"P{Third}")},{Value},{Sigma}";
}

/// <summary>
/// A random survey of a few points with one gross mistake. The seed also chooses between directions and angles, how
/// many lengths are measured, and whether there are heights.
/// </summary>
internal sealed class SmallSurvey
{
    private const double Extent = 300;
    private const double MinSpacing = 20;
    private const double LengthSigma = 0.002;
    private const double DegreeSigma = 0.001;

    private readonly SeededRandom _random;
    private readonly int _controlCount;
    private readonly bool _hasHeights;

    public SmallSurvey(int seed)
    {
        Seed = seed;
        _random = new SeededRandom(seed);
        _controlCount = 2 + _random.Next(2);
        _hasHeights = _random.Next(5) == 0;
        int count = _controlCount + 2 + _random.Next(9);
        while (Truth.Count < count)
        {
            var point = new Coordinates(
                Extent * _random.NextDouble(),
                Extent * _random.NextDouble(),
                30 * _random.NextDouble()
            );
            if (Truth.TrueForAll(other => Level(point, other) > MinSpacing))
                Truth.Add(point);
        }

        double lengthShare = ((double[])[0, 0.3, 0.7, 1])[_random.Next(4)];
        bool hasAngles = _random.Next(4) == 0;
        for (int station = 0; station < count; station++)
        {
            if (_random.Next(6) > 0)
                Observe(station, lengthShare, hasAngles);
        }
        Spoiled = _random.Next(Readings.Count);
        Mistake = WithMistake(Readings[Spoiled]);
    }

    public int Seed { get; }

    public List<Coordinates> Truth { get; } = [];

    /// <summary>Without the mistake.</summary>
    public List<Reading> Readings { get; } = [];

    public int Spoiled { get; }

    /// <summary>What was written in place of that reading.</summary>
    public Reading Mistake { get; }

    public string SpoiledCsv => Csv(Readings.Select((reading, index) => index == Spoiled ? Mistake : reading));

    public static string Csv(IEnumerable<Reading> readings) =>
        "kind,from,to,third,value,sigma\n" + string.Join('\n', readings);

    public string PointsCsv(bool withStarts)
    {
        string header = _hasHeights ? "id,x,y,z,fixed" : "id,x,y,fixed";
        return string.Join('\n', Truth.Select(RowOf).Prepend(header));

        string RowOf(Coordinates point, int index)
        {
            bool isControl = index < _controlCount;
            double[] coordinates = _hasHeights ? [point.X, point.Y, point.Z] : [point.X, point.Y];
            IEnumerable<string> cells = coordinates.Select(value => isControl || withStarts ? $"{value}" : "");
            return $"P{index},{string.Join(',', cells)},{(isControl ? "yes" : "")}";
        }
    }

    private static double Level(Coordinates a, Coordinates b) => double.Hypot(b.X - a.X, b.Y - a.Y);

    private void Observe(int station, double lengthShare, bool hasAngles)
    {
        Coordinates from = Truth[station];
        IEnumerable<int> others = Enumerable.Range(0, Truth.Count).Where(p => p != station);
        int[] targets =
        [
            .. others.OrderBy(p => Level(from, Truth[p]) * (1 + _random.NextDouble())).Take(3 + _random.Next(3)),
        ];
        double zero = 360 * _random.NextDouble();
        foreach (var (index, target) in targets.Index())
        {
            if (!hasAngles)
                Add("direction", target, null, (Azimuth(target) - zero + 720) % 360, DegreeSigma);
            else if (index > 0)
                Add(
                    "angle",
                    targets[index - 1],
                    target,
                    (Azimuth(target) - Azimuth(targets[index - 1]) + 720) % 360,
                    DegreeSigma
                );

            double level = Level(from, Truth[target]);
            double rise = _hasHeights ? Truth[target].Z - from.Z : 0;
            if (_random.NextDouble() < lengthShare)
                Add(_hasHeights ? "slope-distance" : "distance", target, null, double.Hypot(level, rise), LengthSigma);
            if (_hasHeights)
                Add("zenith", target, null, double.RadiansToDegrees(Math.Atan2(level, rise)), 2 * DegreeSigma);
        }

        double Azimuth(int to) => double.RadiansToDegrees(Math.Atan2(Truth[to].X - from.X, Truth[to].Y - from.Y));
        void Add(string kind, int to, int? third, double value, double sigma) =>
            Readings.Add(new Reading(kind, station, to, third, value + sigma * _random.NextGaussian(), sigma));
    }

    private Reading WithMistake(Reading reading)
    {
        int[] otherTargets =
        [
            .. Enumerable.Range(0, Truth.Count).Where(p => p != reading.From && p != reading.To && p != reading.Third),
        ];
        if (_random.Next(2) == 0)
            return reading with { To = otherTargets[_random.Next(otherTargets.Length)] };
        return reading.Kind switch
        {
            "direction" or "angle" => reading with { Value = (reading.Value + 180) % 360 },
            _ => reading with { Value = reading.Value + 10 },
        };
    }
}
