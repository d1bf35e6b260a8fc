using System.Numerics;
using Pilm.Networks.Kinds;

namespace Pilm.Networks.Reduction;

/// <summary>
/// What the shape of a network says about the faces of its directions. Without the faces, angles still give each line's
/// bearing up to half a turn. Loops, further sights and the control then show which way the lines run.
/// </summary>
internal sealed class FaceGeometry
{
    // Rough starts tell a sight from its opposite, and no more. Two may fit by chance, and must fit better.
    private const double MaxGap = 10 * Angles.Degree;
    private const double MaxGapOfTwo = 3 * Angles.Degree;

    // In metres. An observed point that is less certain checks no figure.
    private const double MaxSigmaOfControl = 0.02;

    private readonly Network _network;
    private readonly int[] _partOf;

    // By each part of the lines that angles join, and point.
    private readonly Dictionary<(int Part, int Point), (int Figure, Complex Position)> _placed = [];

    public FaceGeometry(Network network)
    {
        _network = network;
        var reduced = new ReducedObservations(network, network.ObservationsInUse);
        var graph = new BearingGraph(reduced.Turns, reduced.Bearings, network.SetCount);

        // Twice a bearing is the same in either face.
        Difference[] doubled = Array.ConvertAll(graph.Links, link => link with { Value = 2 * link.Value });
        var bearings = new Differences(graph.NodeCount, doubled, Carried.Bearings);
        _partOf = bearings.PartOf;
        Dictionary<int, Complex> control = Control();
        var measured = new MeasuredLines(network);
        var slopes = new SlopeReduction(network);
        ILookup<int, int> taped = reduced
            .Distances.Select(distance => distance.Ends)
            .Distinct()
            .ToLookup(ends => ends.Low, ends => ends.High);
        foreach (var part in graph.Lines.GroupBy(line => _partOf[line.Value]))
        {
            var lines = part.ToDictionary(line => line.Key, line => bearings.Values[line.Value].Real / 2);
            HashSet<int> points = [.. lines.Keys.SelectMany(ends => (int[])[ends.Low, ends.High])];
            foreach (int low in points)
            {
                foreach (int high in taped[low].Where(points.Contains))
                    lines.TryAdd((low, high), double.NaN);
            }
            var search = new FigureSearch(
                lines.Select(line => new FigureLine(line.Key.Low, line.Key.High, line.Value, LengthOf(line.Key))),
                control
            );
            foreach (var (point, place) in search.Place())
                _placed[(part.Key, point)] = place;
        }

        double LengthOf((int Low, int High) ends) =>
            control.TryGetValue(ends.Low, out Complex low) && control.TryGetValue(ends.High, out Complex high)
                ? (high - low).Magnitude
                : slopes.LevelLength(measured, ends.Low, ends.High) ?? double.NaN;
    }

    /// <summary>By each figure that holds the set's station, and then by the given coordinates.</summary>
    public Faces[] FacesOf(BookedSet set)
    {
        int part = _partOf[BearingGraph.NodeOfSet(set.Number)];
        return [.. new[] { Fit(set, InFigure), Fit(set, AsGiven) }.Where(faces => faces.Count > 0)];

        Complex InFigure(int target) =>
            _placed.TryGetValue((part, set.Station), out var from)
            && _placed.TryGetValue((part, target), out var to)
            && from.Figure == to.Figure
                ? to.Position - from.Position
                : Complex.NaN;

        Complex AsGiven(int target) => _network.Points[target].Position - _network.Points[set.Station].Position;
    }

    private Dictionary<int, Complex> Control()
    {
        Point[] points = _network.Points;
        IEnumerable<int> observed = _network
            .ObservationsInUse.Where(o => o.Kind == ObservationKind.X && o.Sigma <= MaxSigmaOfControl)
            .Select(o => o.From);
        return _network
            .PointsWhere(point => point.Plane == Role.Fixed)
            .Union(observed)
            .Where(point => points[point].HasPlane)
            .ToDictionary(point => point, point => points[point].Position);
    }

    // Empty unless most of the sights give the set one orientation, or its opposite.
    private Faces Fit(BookedSet set, Func<int, Complex> sightTo)
    {
        (int Target, double Orientation)[] known =
        [
            .. set
                .Targets.Where(target => sightTo(target.Point).Magnitude > 0)
                .Select(target => (target.Point, sightTo(target.Point).Phase - TurnTo(target))),
        ];
        if (known.Length < 2)
            return [];
        double usual = Angles.Median(Array.ConvertAll(known, each => 2 * each.Orientation)) / 2;
        double maxGap = known.Length == 2 ? MaxGapOfTwo : MaxGap;
        var fitting = Array.FindAll(known, each => Math.Abs(Math.Sin(each.Orientation - usual)) <= maxGap);
        if (fitting.Length < Math.Min(known.Length, 3) || 2 * fitting.Length <= known.Length)
            return [];
        return new Faces(
            fitting.Select(each => (each.Target, Math.Cos(each.Orientation - usual) > 0 ? Face.First : Face.Second))
        );
    }

    private double TurnTo(Pointings target) => _network.Axes.Sense * _network.Observations[target.First].Value;
}
