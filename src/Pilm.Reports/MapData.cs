using System.Text.Json.Nodes;
using Pilm.Networks;
using Pilm.Networks.Statistics;
using Pilm.Sparse;
using Pilm.Sparse.Graphs;

namespace Pilm.Reports;

/// <summary>
/// What map.js draws. Points are sorted along a space-filling curve and everything is sent as small differences,
/// which compress to about 20 bytes a point with all of its observations.
/// </summary>
internal sealed class MapData
{
    // These bound the size of the page, and the time that a browser needs to draw it.
    private const int MaxPoints = 600_000;
    private const int MaxSights = 2_500_000;
    private const int MaxIdBytes = 8_000_000;

    // In a thinned map, the points of this many flagged observations are kept as well.
    private const int MaxFlaggedKept = MaxPoints / 10;

    // Positions are whole steps across the map: a centimetre in 40 km. A map of one point still needs a step.
    private const int Steps = 1 << 22;
    private const double MinStep = 1e-9;

    // map.js reads these: ellipses in levels to a doubling from a micrometre, and the block of a fixed point.
    private const int LevelsPerDoubling = 16;
    private const double MicrometresPerMetre = 1e6;
    private const int DegreesPerAzimuthStep = 2;
    private const int BlockOfFixedPoint = -1;

    private const int NotShown = -1;

    private readonly Adjustment _adjustment;
    private readonly Network _network;
    private readonly int[] _flagged;

    // One point in this many is shown.
    private readonly int _stride;

    // The points in the order in which they are sent, their positions from the south-west corner, and for each of
    // the network's points its index among them.
    private readonly int[] _shown;
    private readonly (double East, double North)[] _positions;
    private readonly int[] _indexOfPoint;

    /// <param name="adjustment">A network with plane coordinates.</param>
    /// <param name="flagged">The observations to highlight.</param>
    public MapData(Adjustment adjustment, int[] flagged)
    {
        _adjustment = adjustment;
        _network = adjustment.Network;
        _flagged = flagged;

        int[] drawable = [.. Enumerable.Range(0, _network.Points.Length).Where(p => CanDraw(adjustment.PointAt(p)))];
        _stride = Math.Max(1, (drawable.Length + MaxPoints - 1) / MaxPoints);
        HashSet<int> flaggedPoints = [.. FlaggedObservations.Take(MaxFlaggedKept).SelectMany(o => o.Points)];
        int[] chosen = [.. drawable.Where((point, index) => index % _stride == 0 || flaggedPoints.Contains(point))];

        var positions = FromSouthWest(chosen);
        int[] order = SpaceFillingOrder.Of([.. positions.SelectMany(at => (float[])[(float)at.East, (float)at.North])]);
        _shown = Indices.Gather(chosen, order);
        _positions = Indices.Gather(positions, order);
        _indexOfPoint = Indices.Filled(_network.Points.Length, NotShown);
        foreach (var (index, point) in _shown.Index())
            _indexOfPoint[point] = index;
    }

    private IEnumerable<Observation> FlaggedObservations => _flagged.Select(index => _adjustment.Observations[index]);

    public static bool CanDraw(Point point) => double.IsFinite(point.X + point.Y);

    public JsonObject ToJson(int[] blockOfPoint)
    {
        double extent = _positions.Select(at => Math.Max(at.East, at.North)).DefaultIfEmpty().Max();
        double step = Math.Max(MinStep, extent / Steps);
        PointPrecision[] ellipses = Array.ConvertAll(_shown, point => _adjustment.Precision?.Of(point) ?? default);
        bool hasIds = _shown.Sum(point => (long)_network.Ids.Bytes(point).Length) <= MaxIdBytes;
        List<Line> sights = _stride > 1 ? [] : LinesOf(_network.ObservationsInUse.Where(o => o.PointCount > 1));
        return new JsonObject
        {
            ["note"] = NoteOnThinning(sights.Count) + (hasIds ? "" : "Ids are left out."),
            ["unit"] = step,
            ["east"] = Packing.Differences(_positions.Select(at => (int)Math.Round(at.East / step))),
            ["north"] = Packing.Differences(_positions.Select(at => (int)Math.Round(at.North / step))),
            ["block"] = Packing.Integers(_shown.Select(BlockOf)),
            ["major"] = Packing.Integers(ellipses.Select(ellipse => LevelOf(ellipse.Major))),
            ["minor"] = Packing.Integers(ellipses.Select(ellipse => LevelOf(ellipse.Minor))),
            ["azimuth"] = Packing.Integers(ellipses.Select(ellipse => AzimuthStepOf(ellipse.Azimuth))),
            ["sights"] = Pack(sights.Count > MaxSights ? [] : sights),
            ["flagged"] = Pack(LinesOf(FlaggedObservations)),
            ["ids"] = Packing.Bytes(hasIds ? ZeroTerminatedIds() : []),
        };

        int BlockOf(int point) => _network.Points[point].Plane == Role.Fixed ? BlockOfFixedPoint : blockOfPoint[point];
    }

    private static int LevelOf(double metres)
    {
        double micrometres = metres * MicrometresPerMetre;
        return micrometres > 1 ? (int)Math.Round(LevelsPerDoubling * Math.Log2(micrometres)) : 0;
    }

    private static int AzimuthStepOf(double radians) =>
        (int)Math.Round(radians / Angles.Degree / DegreesPerAzimuthStep);

    private static JsonArray Pack(List<Line> lines)
    {
        JsonNode starts = Packing.Differences(lines.Select(line => line.Low));
        JsonNode lengths = Packing.Integers(lines.Select(line => line.High - line.Low));
        return new JsonArray(starts, lengths);
    }

    private (double East, double North)[] FromSouthWest(int[] points)
    {
        var positions = Array.ConvertAll(points, point => _network.Earth.MapPosition(_adjustment.PointAt(point)));
        double west = positions.Select(at => at.East).DefaultIfEmpty().Min();
        double south = positions.Select(at => at.North).DefaultIfEmpty().Min();
        foreach (ref var position in positions.AsSpan())
            position = (position.East - west, position.North - south);
        return positions;
    }

    private string NoteOnThinning(int sightCount)
    {
        if (_stride > 1)
            return $"One point in {_stride} is shown, and only flagged observations. ";
        return sightCount > MaxSights ? "Only flagged observations are shown. " : "";
    }

    private byte[] ZeroTerminatedIds()
    {
        List<byte> bytes = [];
        foreach (int point in _shown)
        {
            bytes.AddRange(_network.Ids.Bytes(point));
            bytes.Add(0);
        }
        return [.. bytes];
    }

    // Any kind is drawn from its station to each of its other points, or as a dot if it has none. Sorted and distinct.
    private List<Line> LinesOf(IEnumerable<Observation> observations)
    {
        List<Line> lines = [];
        foreach (Observation observation in observations)
        {
            int station = _indexOfPoint[observation.From];
            int firstEnd = observation.PointCount == 1 ? 0 : 1;
            for (int slot = firstEnd; slot < observation.PointCount; slot++)
            {
                int end = _indexOfPoint[observation.PointAt(slot)];
                if (station != NotShown && end != NotShown)
                    lines.Add(new Line(Math.Min(station, end), Math.Max(station, end)));
            }
        }
        lines.Sort();
        return [.. lines.Where((line, index) => index == 0 || line != lines[index - 1])];
    }

    private readonly record struct Line(int Low, int High) : IComparable<Line>
    {
        public int CompareTo(Line other) => Low != other.Low ? Low.CompareTo(other.Low) : High.CompareTo(other.High);
    }
}
