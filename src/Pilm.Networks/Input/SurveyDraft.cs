using System.Numerics;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Input.Geoids;
using Pilm.Sparse;

namespace Pilm.Networks.Input;

/// <summary>
/// A job whose points are known by name, and which several files may fill. A point gets the parts that its observations
/// need, and the network the coordinates that its points have.
/// </summary>
internal sealed class SurveyDraft(InputOptions options)
{
    /// <summary>An observation keeps its file in a byte.</summary>
    public const int MaxFiles = byte.MaxValue;

    // In metres. Fixed values that differ less are one value in two units, or rounded twice.
    private const double SameControl = 2e-4;

    private readonly List<string> _paths = [];
    private readonly IdTable _ids = new();
    private readonly Growable<Point> _points = new(0);
    private readonly List<byte> _fileOfPoint = [];

    public InputOptions Options { get; } = options;

    public NetworkDraft Rows { get; } = new(new Findings()) { KeepsTargetHeights = true };

    public Findings Findings => Rows.Findings;

    /// <summary>A map projection, or null for a flat network.</summary>
    public CoordinateSystem? System { get; set; }

    public Geoid? Geoid { get; set; }

    public AdjustmentRules Rules { get; set; } = new();

    /// <summary>In metres, for the points without a height in a plane network that has a projection.</summary>
    public double? UsualHeight { get; set; }

    /// <summary>By the points' ids.</summary>
    public Dictionary<string, string> Descriptions { get; } = [];

    public List<StatedSight> StatedSights { get; } = [];

    public IdTable Ids => _ids;

    public ReadOnlySpan<Point> Points => _points.Items;

    /// <summary>Returns its index for <see cref="Observation.File"/>.</summary>
    public byte AddFile(string path)
    {
        if (_paths.Count == MaxFiles)
            throw Findings.Fatal(path, 1, $"the job reads more files than the limit of {MaxFiles}.");
        _paths.Add(path);
        return (byte)(_paths.Count - 1);
    }

    public string PathOf(byte file) => _paths[file];

    public void Problem(byte file, int line, string cause) => Findings.Problem(_paths[file], line, cause);

    public void Warn(byte file, int line, string text) => Findings.Warn(_paths[file], line, text);

    public bool HasPoint(string id) => _ids.Find(id) >= 0;

    /// <summary>A point is added at its first mention.</summary>
    public int PointNamed(string id, byte file, int line)
    {
        int point = _ids.Add(id);
        if (point < _points.Count)
            return point;
        if (_ids.Bytes(point).Length > Limits.IdBytes)
            Problem(file, line, $"a name is longer than the limit of {Limits.IdBytes:N0} bytes.");
        if (point == Limits.Rows)
            throw Findings.Fatal(_paths[file], line, Limits.TooMany("points"));
        _points.Add(new Point(double.NaN, double.NaN, double.NaN, line, Role.Free, Role.Free));
        _fileOfPoint.Add(file);
        return point;
    }

    /// <summary>Takes the parts that have coordinates. A fixed one replaces a starting value.</summary>
    public void Give(int index, Point given, byte file)
    {
        ref Point point = ref _points.Items[index];
        bool movesPlane =
            point.Plane == Role.Fixed && given.Plane == Role.Fixed && point.DistanceTo(given) > SameControl;
        bool movesHeight =
            point.Height == Role.Fixed && given.Height == Role.Fixed && Math.Abs(point.Z - given.Z) > SameControl;
        if (movesPlane || movesHeight)
        {
            string first = $"{Path.GetFileName(_paths[_fileOfPoint[index]])}:{point.Line}";
            Problem(file, given.Line, $"{UserText.Quote(_ids[index])} is fixed at other coordinates than at {first}.");
            return;
        }

        Point before = point;
        if (given.HasPlane && (!point.HasPlane || (given.Plane == Role.Fixed && point.Plane != Role.Fixed)))
            (point.Position, point.Plane) = (given.Position, given.Plane);
        if (given.HasHeight && (!point.HasHeight || (given.Height == Role.Fixed && point.Height != Role.Fixed)))
            (point.Z, point.Height) = (given.Z, given.Height);
        if (point != before)
            (point.Line, _fileOfPoint[index]) = (given.Line, file);
    }

    /// <summary>Returns its index. A sigma that depends on the sight is settled once all files are read.</summary>
    /// <param name="observation">Without its sigma.</param>
    /// <param name="accuracy">Gives that.</param>
    /// <param name="stated">The input's own rule, if the reader has worked it out already.</param>
    public int Add(Observation observation, Accuracy accuracy, Accuracy? stated = null)
    {
        int row = Rows.Observations.Count;
        if (row == Limits.Rows)
            throw Findings.Fatal(_paths[observation.File], observation.Line, Limits.TooMany("observations"));
        observation.Sigma = accuracy.RoughSigma(observation);
        if (observation.NamesAPointTwice())
            Problem(observation.File, observation.Line, $"the {observation.Kind.Name} names the same point twice.");
        else if (!(observation.Sigma >= Limits.MinSigma))
            Problem(observation.File, observation.Line, $"the sigma of the {observation.Kind.Name} comes to zero.");
        if (observation.IsInUse && accuracy.NeedsLength(observation.Kind))
            Rows.PendingSigmas.Add(new PendingSigma(row, accuracy));
        if (observation.Use == Use.Observed)
            Rows.Weights.Add(observation.Kind, stated ?? accuracy);
        Rows.Observations.Add(observation);
        return row;
    }

    public RawNetwork Finish()
    {
        Findings.ThrowIfAnyProblem();
        if (Rows.Observations.Count == 0)
            throw Findings.Fatal(_paths[0], 1, "the job has no observations.");
        Layout layout = ChooseParts();
        int[] kept = KeptPoints();
        GeodeticReference? reference = System is not null && layout != Layout.Z ? Place(System) : null;
        if (layout == Layout.XY)
            SettleHeights(isOnEllipsoid: reference is not null);

        var ids = new IdTable(kept.Length);
        var numbers = new int[_points.Count];
        foreach (int point in kept)
            numbers[point] = ids.Add(_ids.Bytes(point));
        NetworkDraft.Renumber(Rows.Observations.Items, point => numbers[point]);
        Point[] points = Array.ConvertAll(kept, point => _points.Items[point]);
        Network network = Rows.Finish(ids, points, layout, [.. _paths], System?.Axes ?? Axes.EastNorth, Rules);
        for (int point = 0; point < ids.Count && Descriptions.Count > 0; point++)
            network.Descriptions.Add(point, Descriptions.GetValueOrDefault(ids[point], ""));
        network.Reference = reference;
        network.PointFileStarts = Indices.Starts(CountByFile(kept))[1..^1];
        return new RawNetwork(network)
        {
            PendingSigmas = [.. Rows.PendingSigmas],
            PendingGeoid = reference is null ? null : Geoid,
            StatedSights = [.. StatedSights],
        };
    }

    private int[] CountByFile(int[] points)
    {
        var counts = new int[_paths.Count];
        foreach (int point in points)
            counts[_fileOfPoint[point]]++;
        return counts;
    }

    // Control stays, whether or not it is observed.
    private Layout ChooseParts()
    {
        Parts[] needs = ObservationKind.NeedsOfAll(Layout.XYZ);
        var needed = new Parts[_points.Count];
        foreach (ref readonly Observation observation in Rows.Observations.Items)
        {
            for (int slot = 0; observation.Use != Use.Merged && slot < observation.PointCount; slot++)
                needed[observation.PointAt(slot)] |= needs[observation.Kind.Number];
        }

        Parts ofAny = needed.Aggregate((some, more) => some | more);
        for (int index = 0; index < needed.Length; index++)
        {
            ref Point point = ref _points.Items[index];
            if (!(point.Plane == Role.Fixed ? ofAny : needed[index]).Has(Parts.Plane))
                point.Plane = Role.Unused;
            if (!(point.Height == Role.Fixed ? ofAny : needed[index]).Has(Parts.Height))
                point.Height = Role.Unused;
            if (!ofAny.Has(Parts.Plane))
                point.Position = Complex.NaN;
        }
        return ofAny switch
        {
            Parts.Plane => Layout.XY,
            Parts.Height => Layout.Z,
            _ => Layout.XYZ,
        };
    }

    // In the order of their files. A list of approximate coordinates often serves several jobs.
    private int[] KeptPoints()
    {
        ILookup<bool, int> isUnused = Enumerable.Range(0, _points.Count).ToLookup(p => _points.Items[p].IsLeftOut);
        if (isUnused[true].Any())
            Findings.Warnings.Add(
                $"No observation uses these points, so the results lack them: {UserText.Quote(_ids, isUnused[true])}."
            );
        return [.. isUnused[false].OrderBy(point => _fileOfPoint[point])];
    }

    private GeodeticReference Place(CoordinateSystem system)
    {
        // The check tells a point by its line alone, so that stands for its index here.
        Point[] numbered = [.. _points.Items.ToArray().Select((point, index) => point with { Line = index + 1 })];
        Point[] placed = Array.FindAll(numbered, point => point.HasPlane && !point.IsLeftOut);
        if (placed.Length == 0)
            throw Findings.Fatal(_paths[0], 1, "no point has coordinates, so nothing says where in the grid it lies.");
        if (new AreaCheck(system).Judge(placed) is { } finding)
        {
            var (file, line) = (_fileOfPoint[finding.Line - 1], _points.Items[finding.Line - 1].Line);
            if (finding.Refuses)
                throw Findings.Fatal(_paths[file], line, finding.Text);
            Warn(file, line, finding.Text);
        }
        var chart = Chart.Following(system.Ellipsoid, system.NewProjection()!, AreaCheck.MiddleOf(placed));
        return new GeodeticReference(system, chart);
    }

    // Where no point has a height, the user may name another than the input's.
    private void SettleHeights(bool isOnEllipsoid)
    {
        bool hasHeights = Array.Exists(_points.Items.ToArray(), point => point.HasHeight && !point.IsLeftOut);
        if (isOnEllipsoid && !hasHeights)
        {
            Rules = Rules with { MeanHeight = UsualHeight };
            return;
        }
        foreach (ref Point point in _points.Items)
            point.Z = isOnEllipsoid ? (point.HasHeight ? point.Z : UsualHeight ?? double.NaN) : double.NaN;
    }
}
