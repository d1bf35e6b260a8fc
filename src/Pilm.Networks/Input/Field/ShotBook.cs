using Pilm.Networks.Input.Csv;
using Pilm.Networks.Kinds;

namespace Pilm.Networks.Input.Field;

/// <summary>Turns the set-ups and shots of one file, of any format, into the observations of a job.</summary>
internal sealed class ShotBook
{
    // Noise can take a reading just past a full turn.
    private const double MaxAngle = 361 * Angles.Degree;

    // In metres. Centring would leave a plumb line's direction with no weight at all.
    private const double MinSight = 1e-3;

    private readonly SurveyDraft _draft;
    private readonly FieldWeights _weights;
    private readonly byte _number;
    private readonly int _firstRow;
    private readonly List<SetUp> _oriented = [];
    private SetUp? _first;
    private (int FirstLine, int Count) _withoutHeights;

    public ShotBook(string path, SurveyDraft draft, FieldWeights weights, InputOptions options)
    {
        _draft = draft;
        _weights = weights;
        _number = draft.AddFile(path);
        _firstRow = draft.Rows.Observations.Count;
        File = new InputFile(path, options, draft.Findings);
        Places = new FilePlaces(draft, _number);
        Unread = new UnreadRecords(File);
    }

    public InputFile File { get; }

    public FilePlaces Places { get; }

    public UnreadRecords Unread { get; }

    /// <summary>Of its lengths, as far as they bear on the tables beside it.</summary>
    public UsedUnits Units { get; } = new();

    public bool HasProjection => _draft.System is not null;

    public bool HasPoint(string name) => _draft.HasPoint(name);

    /// <summary>The first description of a point stays.</summary>
    public void Describe(string point, string text)
    {
        if (text != "")
            _draft.Descriptions.TryAdd(point, text);
    }

    public void UseInstrument(int line, string name) => _draft.Rows.Instruments.Use(_number, line, name);

    public void Add(SetUp setUp, Shot shot)
    {
        if (FaultOf(setUp, shot) is { } fault)
            File.Problem(shot.Line, fault);
        if (File.Findings.HasProblems)
            return;
        if ((_first ??= setUp) == setUp)
            Places.Trust(setUp.Station, shot.Target);

        ZenithReading? zenith = shot.Zenith is double read ? ZenithReading.OnCircle(Angles.Positive(read), 1) : null;
        double? slope = zenith is null && shot.LevelDistance is not null ? null : shot.SlopeDistance;
        double? level = slope * Math.Sin(zenith?.Angle ?? Math.PI / 2) ?? shot.LevelDistance;
        var sight = new Sight(setUp, shot, level);
        if (shot.Direction is double direction)
            AddDirection(sight, direction, zenith?.Face ?? shot.Face);
        if (shot.Azimuth is double azimuth)
            Write(sight, ObservationKind.Azimuth, azimuth);
        if (shot.GridBearing is double bearing)
            Write(sight, ObservationKind.GridBearing, bearing);
        if (zenith is not null || slope is not null)
            AddInSpace(sight with { Length = slope ?? level }, zenith?.Angle, slope);
        if (slope is null && level is not null)
            Write(sight, ObservationKind.Distance, level.Value);
        if (zenith is null && (shot.Rise ?? shot.VagueRise) is double rise)
            Write(sight, ObservationKind.Dh, rise);
    }

    /// <param name="from">The mark behind.</param>
    /// <param name="shot">With the mark ahead, and the rise to it.</param>
    /// <param name="length">Of both sights together, if it is known.</param>
    public void AddLevelled(string from, Shot shot, double? length)
    {
        var setUp = new SetUp(from, shot.Line);
        if ((_first ??= setUp) == setUp)
            Places.Trust(from, shot.Target);
        if (!File.Findings.HasProblems)
            Write(new Sight(setUp, shot, length), ObservationKind.Dh, shot.Rise!.Value);
    }

    /// <summary>Published coordinates are observed if weights.csv has rows for them, and otherwise control.</summary>
    public void AddPosition(string point, Coordinates position, int line)
    {
        ObservationKind[] kinds = double.IsNaN(position.X)
            ? [ObservationKind.Z]
            : [ObservationKind.X, ObservationKind.Y];
        if (Array.TrueForAll(kinds, kind => _weights.Of(kind) is null))
        {
            Places.AddControl(point, position, line);
            return;
        }
        int index = _draft.PointNamed(point, _number, line);
        _draft.Give(index, new Point(position.X, position.Y, position.Z, line, Role.Free, Role.Free), _number);
        foreach (ObservationKind kind in kinds)
        {
            double value = position[kind.ObservedAxis(Layout.XYZ)!.Value];
            Write(new Observation(kind, value, 0, index) { File = _number, Line = line }, _weights.Of(kind), null);
        }
    }

    public void Finish()
    {
        if (!File.Findings.HasProblems)
            CircleShifts.Split(_draft.Rows, _firstRow, File);
        foreach (SetUp setUp in _oriented.ToArray())
        {
            foreach (Shot backsight in setUp.UnshotBacksights)
                Add(setUp, backsight);
        }
        if (_withoutHeights.Count > 0)
            File.Warn(
                _withoutHeights.FirstLine,
                "the height of the instrument or the target is not given, so this shot gives no height. "
                    + $"Such shots: {_withoutHeights.Count:N0} in all."
            );
    }

    private static string? FaultOf(SetUp setUp, in Shot shot)
    {
        if (shot.Target == "")
            return "the shot names no target.";
        if (shot.Target == setUp.Station)
            return $"the shot leads from {UserText.Quote(shot.Target)} to itself.";
        if (shot.SlopeDistance < 0 || shot.LevelDistance < 0)
            return "the distance is negative.";
        if (shot.Zenith < 0)
            return "the zenith angle is negative.";
        if (IsOver(shot.Direction) || IsOver(shot.Zenith) || IsOver(shot.Azimuth) || IsOver(shot.GridBearing))
            return "an angle is more than a full turn, so it is not in the unit that the file names.";
        if (shot is { VagueRise: not null, Zenith: null } && setUp.Height != shot.TargetHeight)
            return "the height difference may count from mark to mark, or from instrument to target. "
                + "Export the zenith angle with it.";
        return null;

        static bool IsOver(double? angle) => angle is > MaxAngle or < -MaxAngle;
    }

    // A direction whose face nothing shows is left to the reduction, which sees the whole network.
    private void AddDirection(in Sight sight, double reading, Face? face)
    {
        SetUp setUp = sight.SetUp;
        if (setUp.Set is null)
            _oriented.Add(setUp);
        setUp.NoteShotTo(sight.Shot.Target);
        double value = Angles.Positive(face == Face.Second ? reading - Math.PI : reading);
        Observation direction = RowOf(sight, ObservationKind.Direction, value);
        direction.Set = setUp.Set ??= _draft.Rows.Sets.Add();
        Write(direction, AccuracyOf(sight, direction.Kind), sight.Length);
    }

    private void AddInSpace(in Sight sight, double? zenith, double? slope)
    {
        if (sight.SetUp.Height is not double instrument || sight.Shot.TargetHeight is not double target)
        {
            AddWithoutHeights(sight, zenith, slope);
            return;
        }
        int heights = _draft.Rows.AddHeights(instrument, target);
        if (zenith is not null)
            Write(sight, ObservationKind.Zenith, zenith.Value, heights);
        if (slope is not null)
            Write(sight, ObservationKind.SlopeDistance, slope.Value, heights);
    }

    // Its level length is the same at any height.
    private void AddWithoutHeights(in Sight sight, double? zenith, double? slope)
    {
        if (_withoutHeights.Count++ == 0)
            _withoutHeights.FirstLine = sight.Shot.Line;
        if (slope is not double length)
            return;
        if (zenith is not double angle)
        {
            File.Problem(sight.Shot.Line, "a slope distance needs a zenith angle, or the heights of both its ends.");
            return;
        }
        var (sine, cosine) = Math.SinCos(angle);
        double sigma = double.Hypot(
            sine * SigmaOf(sight, ObservationKind.SlopeDistance),
            length * cosine * SigmaOf(sight, ObservationKind.Zenith)
        );
        Write(RowOf(sight, ObservationKind.Distance, length * sine), new Accuracy(sigma), null);
    }

    private double SigmaOf(in Sight sight, ObservationKind kind)
    {
        if (AccuracyOf(sight, kind) is { } accuracy)
            return accuracy.SigmaOf(RowOf(sight, kind, 0), new SightLengths(Math.Max(MinSight, sight.Length!.Value)));
        _weights.ReportMissing(kind, File, sight.Shot.Line);
        return double.NaN;
    }

    private Accuracy? AccuracyOf(in Sight sight, ObservationKind kind) =>
        sight.Shot.Own?.Of(kind) ?? _weights.Of(kind) ?? sight.SetUp.Accuracy?.Of(kind);

    private Observation RowOf(in Sight sight, ObservationKind kind, double value)
    {
        int from = _draft.PointNamed(sight.SetUp.Station, _number, sight.SetUp.Line);
        int to = _draft.PointNamed(sight.Shot.Target, _number, sight.Shot.Line);
        return new Observation(kind, value, 0, from, to)
        {
            File = _number,
            Line = sight.Shot.Line,
            Unit = kind.IsAngular ? sight.Shot.AngleUnit : Unit.Metre,
        };
    }

    private void Write(in Sight sight, ObservationKind kind, double value, int heights = Observation.None) =>
        Write(RowOf(sight, kind, value) with { HeightsIndex = heights }, AccuracyOf(sight, kind), sight.Length);

    // Faulty weights have their own message.
    private void Write(in Observation row, Accuracy? accuracy, double? length)
    {
        if (accuracy is null)
            _weights.ReportMissing(row.Kind, File, row.Line);
        else if (double.IsNaN(accuracy.Constant))
            return;
        else if (length is double metres && accuracy.NeedsLength(row.Kind))
            _draft.Add(
                row,
                new Accuracy(accuracy.SigmaOf(row, new SightLengths(Math.Max(MinSight, metres)))),
                accuracy
            );
        else
            _draft.Add(row, accuracy);
    }

    private readonly record struct Sight(SetUp SetUp, Shot Shot, double? Length);
}
