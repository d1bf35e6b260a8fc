using System.Numerics;
using Pilm.Networks.Kinds;
using Pilm.Networks.Modelling;
using Pilm.Networks.Modelling.Distortion;
using Pilm.Networks.Preparation.Starts;

namespace Pilm.Networks.Preparation.Distortion;

/// <summary>
/// Joins a map to its survey. To the rest of the preparation a tie is an observed position, since that is what it
/// determines. At the end it becomes a tie to the distortion, whose variances are estimated here.
/// </summary>
internal sealed class MapPreparation
{
    // In metres, while a tie is an observed position.
    private const double RoughSigma = 1;

    // So many tell a wrong one among them.
    private const int MinAnchorsToPlace = 3;

    private readonly Network _network;
    private readonly PreparationOptions _options;
    private readonly int _firstRow;
    private readonly int[] _control;
    private readonly List<Anchor> _tiedControl;
    private OldMap _map;

    /// <summary>Adds the ties to the observations.</summary>
    public MapPreparation(Network network, OldMap map, PreparationOptions options)
    {
        (_network, _options, _firstRow) = (network, options, network.Observations.Length);
        IEnumerable<MapTie> usable = map.Ties.Where(tie => network.Points[tie.Point].Plane != Role.Unused);
        _map = map with
        {
            Ties = [.. usable.OrderBy(tie => tie.Vertex).ThenBy(tie => tie.Point)],
            Field = Placement.Of([]),
        };
        if (_map.Ties.Length == 0)
            throw new InputException($"{network.Files[0]}: no point is tied to the map, so nothing can improve it.");

        Observation[] observed = [.. network.ObservationsInUse.Where(o => o.PointCount == 1 && IsInPlane(o))];
        IEnumerable<int> held = network.HeldAxes.Select(axis => axis.Point);
        _control = [.. network.PointsWhere(p => p.Plane == Role.Fixed).Union(held).Union(observed.Select(o => o.From))];
        if (_control.Length == 0)
            throw NoControl();
        _tiedControl = TiedControl(observed.ToLookup(observation => observation.From));
        network.Observations = [.. network.Observations, .. _map.Ties.SelectMany(RowsOf)];
        ObserveTies(tie => network.Points[tie.Point] is { HasPlane: true } point ? point.Position : Drawn(tie));
    }

    private IEnumerable<Observation> Survey => _network.Observations.Take(_firstRow).Where(o => o.IsInUse);

    // Lengths between tied points need no solving: the map has their shape, and they place no point by themselves.
    private bool IsOnlySketches
    {
        get
        {
            int[] vertexOf = _map.VertexOfPoints(_network.Points.Length);
            return _tiedControl.Count > 0
                && _tiedControl.Count == _control.Count(point => vertexOf[point] != OldMap.Untied)
                && Survey.All(o => o.PointCount == 1 || !IsInPlane(o) || IsSketched(o, vertexOf));
        }
    }

    /// <summary>Puts the map about where the survey is, and starts there each tied point that has no start.</summary>
    public void Start()
    {
        Point[] surveyed = [.. _network.Points];
        foreach (Anchor anchor in _tiedControl)
            surveyed[anchor.Tie.Point].Position = anchor.Position;
        if (!IsOnlySketches && !_network.HasOnlyLengths)
        {
            Network flat = Flattening.OfValues(_network, _options.Threads);
            var chain = new Chain(flat.With(surveyed, flat.Observations[.._firstRow]), false, _options.Threads);
            chain.TakeObservedCoordinates();
            chain.Derive();
        }

        IEnumerable<Anchor> known = _map.Ties.Select(tie => new Anchor(tie, surveyed[tie.Point].Position, 0));
        Place(
            _tiedControl.Count >= MinAnchorsToPlace ? _tiedControl : [.. known.Where(a => Complex.IsFinite(a.Position))]
        );
        foreach (MapTie tie in _map.Ties.Where(tie => _network.Points[tie.Point].LacksPlane))
            _network.Points[tie.Point].Position = surveyed[tie.Point].HasPlane
                ? surveyed[tie.Point].Position
                : Placed(tie);
        ObserveTies(tie => _network.Points[tie.Point].Position);
    }

    /// <summary>Estimates the distortion, and improves the starts by it.</summary>
    public void Finish()
    {
        DropLostTies();
        var (variables, x, anchors) = IsOnlySketches ? AsDrawn() : ByPilot();
        if (anchors.Count == 0)
            throw NoControl();
        Placement.Check(TiesOf(anchors), _map.Field!, _network);

        FieldPart[] usual = FieldVariances.PartsOf(_map);
        var covariance = new FieldCovariance(_map, usual);
        FieldCovariance[] parts = Array.ConvertAll(usual, part => covariance.With(part with { Variance = 1 }));
        var shown = new Anchors(_map, anchors);
        VarianceWindow[] windows = [.. shown.Windows(parts), .. new SurveyWindows(variables, x, _map).Windows(parts)];
        FieldPart[] estimated = FieldVariances.Estimate(usual, windows, _options);
        covariance = covariance.With(estimated);

        HashSet<Anchor> misfitting = shown.Misfitting(covariance);
        HashSet<int> doubted = [.. misfitting.Select(anchor => anchor.Tie.Point), .. MisfittingInSketches(covariance)];
        if (_options.EarlierResult.Length == 0 && IsOnlySketches && misfitting.Count < anchors.Count)
            StartFrom(new Anchors(_map, anchors.Except(misfitting)), covariance, doubted);

        ObserveTies(Drawn);
        foreach (ref Observation row in _network.Observations.AsSpan(_firstRow))
        {
            ObservationKind kind = row.Kind == ObservationKind.X ? ObservationKind.MapX : ObservationKind.MapY;
            row = row.As(kind) with { Sigma = MapKind.Sigma };
        }
        int[] doubtedRows = [.. _network.RowsInUse(row => row.Kind is MapKind && doubted.Contains(row.From))];
        _network.Map = _map with { Field = _map.Field! with { Parts = estimated, DoubtedRows = doubtedRows } };
    }

    private static bool IsSketched(Observation observation, int[] vertexOf) =>
        observation.Kind.IsDistance
        && vertexOf[observation.From] != OldMap.Untied
        && vertexOf[observation.To] != OldMap.Untied;

    private bool IsInPlane(Observation observation) => observation.Kind.Needs(_network.Layout).Has(Parts.Plane);

    private Complex Drawn(MapTie tie) => _map.Vertices[tie.Vertex];

    private Complex Placed(MapTie tie) => _map.Field!.Place(Drawn(tie));

    private InputException NoControl() =>
        new(
            $"{_network.Files[0]}: no control reaches the points that are tied to the map, so nothing says where the "
                + "map should lie. Fix or observe the coordinates of some, or of points that they are measured from."
        );

    private List<Anchor> TiedControl(ILookup<int, Observation> observed)
    {
        List<Anchor> anchors = [];
        foreach (MapTie tie in _map.Ties)
        {
            if (_network.Points[tie.Point] is { Plane: Role.Fixed } point)
                anchors.Add(new Anchor(tie, point.Position, 0));
            else if (
                observed.Contains(tie.Point) && (Best(ObservationKind.X), Best(ObservationKind.Y)) is ([var x], [var y])
            )
                anchors.Add(
                    new Anchor(tie, new Complex(x.Value, y.Value), (x.Sigma * x.Sigma + y.Sigma * y.Sigma) / 2)
                );

            Observation[] Best(ObservationKind kind) =>
                [.. observed[tie.Point].Where(o => o.Kind == kind).OrderBy(o => (o.Sigma, o.Value)).Take(1)];
        }
        return anchors;
    }

    private Observation[] RowsOf(MapTie tie)
    {
        var x = new Observation(ObservationKind.X, 0, RoughSigma, tie.Point)
        {
            Line = _network.Points[tie.Point].Line,
            File = (byte)_network.PointFileStarts.Count(start => start <= tie.Point),
        };
        return [x, x.As(ObservationKind.Y)];
    }

    private void ObserveTies(Func<MapTie, Complex> positionOf, double sigma = RoughSigma)
    {
        Span<Observation> rows = _network.Observations.AsSpan(_firstRow);
        foreach (var (index, position) in _map.Ties.Select(positionOf).Index())
        {
            rows[2 * index] = rows[2 * index] with { Value = position.Real, Sigma = sigma };
            rows[2 * index + 1] = rows[2 * index + 1] with { Value = position.Imaginary, Sigma = sigma };
        }
    }

    // The warning that left a point out has named them.
    private void DropLostTies()
    {
        Observation[] rows = _network.Observations[_firstRow..];
        if (Array.TrueForAll(rows, row => row.IsInUse))
            return;
        int[] kept =
        [
            .. Enumerable.Range(0, _map.Ties.Length).Where(tie => rows[2 * tie].IsInUse && rows[2 * tie + 1].IsInUse),
        ];
        _map = _map with { Ties = Sparse.Indices.Gather(_map.Ties, kept) };
        _network.Observations = [.. _network.Observations[.._firstRow], .. _map.Ties.SelectMany(RowsOf)];
        _tiedControl.RemoveAll(anchor => _network.Points[anchor.Tie.Point].Plane == Role.Unused);
    }

    private void Place(List<Anchor> anchors) => _map = _map with { Field = Placement.Of(TiesOf(anchors)) };

    // The first ones lie far apart, since a similarity is tried on those.
    private Tie[] TiesOf(List<Anchor> anchors) =>
        anchors.Count == 0
            ? []
            : [.. new Anchors(_map, anchors).All.Select(anchor => new Tie(Drawn(anchor.Tie), anchor.Position))];

    private (NetworkVariables Variables, double[] X, List<Anchor> Anchors) AsDrawn()
    {
        var variables = new NetworkVariables(_network);
        double[] x = [.. variables.Start];
        foreach (MapTie tie in _map.Ties)
        {
            Complex values = variables.ToPlane(Placed(tie));
            int first = variables.IndexOf(tie.Point, Axis.X);
            (x[first], x[first + 1]) = (values.Real, values.Imaginary);
        }
        return (variables, x, _tiedControl);
    }

    private (NetworkVariables Variables, double[] X, List<Anchor> Anchors) ByPilot()
    {
        ObserveTies(Placed, Pilot.TieSigma);
        var pilot = new Pilot(_network, _options);
        HashSet<int> reached = [.. new Incidence(_network).PointsAround(_control)];
        IEnumerable<Anchor> placed = pilot.AnchorsAmong(Array.FindAll(_map.Ties, tie => reached.Contains(tie.Point)));
        List<Anchor> anchors = [.. _tiedControl.UnionBy(placed, anchor => anchor.Tie)];
        if (anchors.Count >= MinAnchorsToPlace)
            Place(anchors);

        HashSet<int> partlyHeld = [.. _network.HeldAxes.Select(axis => axis.Point)];
        foreach (int point in _network.PointsWhere(point => point.AdjustsPlane).Except(partlyHeld))
            _network.Points[point].Position = pilot.Result.PointAt(point).Position;
        return (pilot.Result.Variables, pilot.Result.X, anchors);
    }

    // Control a metre from its drawn neighbours could otherwise fold a small sketch.
    private void StartFrom(Anchors sound, FieldCovariance covariance, HashSet<int> doubted)
    {
        HashSet<int> kept = [.. doubted, .. _control];
        Ranges.For(_map.Ties.Length, _options.Threads, (first, end) =>
        {
            var kriging = new Kriging(covariance);
            foreach (MapTie tie in _map.Ties[first..end].Where(tie => !kept.Contains(tie.Point)))
                _network.Points[tie.Point].Position = sound.PositionOf(tie.Vertex, kriging);
        });
    }

    // The points of which most lengths, and at least two, miss those on the map.
    private IEnumerable<int> MisfittingInSketches(FieldCovariance covariance)
    {
        int[] vertexOf = _map.VertexOfPoints(_network.Points.Length);
        var (lengths, misses) = (new int[vertexOf.Length], new int[vertexOf.Length]);
        double scale = _map.Field!.Factor.Magnitude;
        foreach (Observation length in Survey.Where(o => o.Kind == ObservationKind.Distance && IsSketched(o, vertexOf)))
        {
            var (a, b) = (vertexOf[length.From], vertexOf[length.To]);
            double miss = length.Value - scale * (_map.Vertices[a] - _map.Vertices[b]).Magnitude;
            double variance = covariance.Between(a, a) + covariance.Between(b, b) - 2 * covariance.Between(a, b);
            int missed =
                Math.Abs(miss) > VarianceWindow.OutlierSigmas * Math.Sqrt(variance + length.Sigma * length.Sigma)
                    ? 1
                    : 0;
            foreach (int point in (ReadOnlySpan<int>)[length.From, length.To])
                (lengths[point], misses[point]) = (lengths[point] + 1, misses[point] + missed);
        }
        return Enumerable
            .Range(0, vertexOf.Length)
            .Where(point => misses[point] > 1 && 2 * misses[point] >= lengths[point]);
    }
}
