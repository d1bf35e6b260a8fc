using Pilm.Networks.Geodesy;
using Pilm.Networks.Geodesy.Frames;

namespace Pilm.Networks;

/// <summary>The coordinates that a network has. The numbers are stored.</summary>
internal enum Layout : byte
{
    /// <summary>Points on a line. Their one coordinate is kept where a height would be.</summary>
    X = 0,
    XY = 1,
    Z = 2,
    XYZ = 3,
}

internal static class Layouts
{
    /// <summary>Where a point keeps this coordinate of the input.</summary>
    public static Axis PlaceOf(this Layout layout, Axis axis) => layout == Layout.X && axis == Axis.X ? Axis.Z : axis;
}

/// <summary>Consecutive observations whose errors are correlated.</summary>
/// <param name="First">The first of them.</param>
/// <param name="Count">How many there are.</param>
/// <param name="Correlations">Their whole matrix of coefficients. Each keeps its own standard deviation.</param>
internal sealed record CorrelatedGroup(int First, int Count, double[] Correlations);

/// <summary>Points and observations, as read and then as prepared for adjustment.</summary>
internal sealed class Network
{
    // Enough for a median.
    private const int SampledSights = 1000;

    public required IdTable Ids { get; set; }

    public Descriptions Descriptions { get; set; } = new();

    public required Point[] Points { get; set; }

    public required Observation[] Observations { get; set; }

    public required Layout Layout { get; set; }

    /// <summary>The input's file names. Points come from the first, or the first few.</summary>
    public required string[] Files { get; init; }

    /// <summary>The first point of each further file of points. It is not stored.</summary>
    public int[] PointFileStarts { get; set; } = [];

    public Axes Axes { get; init; } = Axes.EastNorth;

    /// <summary>Null unless the network lies on the ellipsoid.</summary>
    public GeodeticReference? Reference { get; set; }

    /// <summary>Null unless the input names its reference frame.</summary>
    public NetworkFrame? Frame { get; set; }

    /// <summary>
    /// Whether it lies on the ellipsoid without a projection, so that its x and y mean nothing to users.
    /// </summary>
    public bool IsGeographic => Reference is { Projection: null };

    public IEarthModel Earth => Reference is null ? FlatEarth.Instance : new EllipsoidalEarth(Reference);

    public HeldAxis[] HeldAxes { get; set; } = [];

    /// <summary>What curvature and refraction add to a zenith angle, in radians for each metre of its sight.</summary>
    public double SightBend { get; set; }

    /// <summary>The same where the coordinates are taken as those of a plane, whose plumb lines are parallel.</summary>
    public double BendInPlane => SightBend + (Reference is null ? 0 : 1 / (2 * Reference.Chart.CentralRadius));

    public AdjustmentRules Rules { get; set; } = new();

    /// <summary>The number of direction sets, each with an orientation of its own.</summary>
    public int SetCount { get; set; }

    /// <summary>Target height less instrument height, for the observations that name one.</summary>
    public double[] HeightOffsets { get; init; } = [];

    /// <summary>For each of those its target's height, which matters only on the ellipsoid. Otherwise empty.</summary>
    public double[] TargetHeights { get; init; } = [];

    public CorrelatedGroup[] Groups { get; init; } = [];

    /// <summary>The further unknowns. Those of ranges come first.</summary>
    public Calibration[] Calibrations { get; set; } = [];

    /// <summary>In the order of their files and lines.</summary>
    public InstrumentUse[] Instruments { get; init; } = [];

    public StatedWeights Weights { get; init; } = new();

    /// <summary>That of the file that the user has named, or empty.</summary>
    public string GeoidName { get; set; } = "";

    public bool HasRanges => Array.Exists(Observations, observation => observation.Kind == ObservationKind.Range);

    public bool IsCalibrated => Calibrations.Length > 0;

    public List<string> Warnings { get; set; } = [];

    /// <summary>One observed coordinate for each datum defect of a free network. They change no residual.</summary>
    public Observation[] MinimalConstraints { get; set; } = [];

    /// <summary>For each point, the coordinates that the input gave it or NaN. Empty if those are the starts.</summary>
    public Coordinates[] Given { get; set; } = [];

    /// <summary>All places of the points that have several, in the order of the points.</summary>
    public PossiblePlace[] PossiblePlaces { get; set; } = [];

    /// <summary>Null unless relative precision is wanted, for these pairs and for the observed ones.</summary>
    public PointPair[]? ListedPairs { get; set; }

    /// <summary>Null unless a map follows the adjustment. It is set before the preparation.</summary>
    public OldMap? Map { get; set; }

    /// <summary>The files of that map.</summary>
    public MapCopy? MapCopy { get; set; }

    /// <summary>For the lengths of tables, pages and messages. It is chosen for each result, and not stored.</summary>
    public ShownUnit ResultUnit { get; set; } = ShownUnit.Metre;

    public bool HasPlane => Layout is Layout.XY or Layout.XYZ;

    public bool HasHeight => Layout != Layout.XY;

    public string[] CoordinateNames =>
        Layout switch
        {
            Layout.X => ["x"],
            Layout.XY => ["x", "y"],
            Layout.Z => ["z"],
            Layout.XYZ => ["x", "y", "z"],
        };

    public IEnumerable<Observation> ObservationsInUse => Observations.Where(observation => observation.IsInUse);

    /// <summary>Whether nothing but distances ties its points to each other.</summary>
    public bool HasOnlyLengths => ObservationsInUse.All(o => o.Kind.IsDistance || o.PointCount == 1);

    /// <summary>The indices of the observations in use that are wanted.</summary>
    public IEnumerable<int> RowsInUse(Predicate<Observation> isWanted) =>
        Enumerable.Range(0, Observations.Length).Where(row => Observations[row].IsInUse && isWanted(Observations[row]));

    public IEnumerable<int> PointsWhere(Predicate<Point> holds) =>
        Enumerable.Range(0, Points.Length).Where(point => holds(Points[point]));

    /// <summary>For each observation, whether it belongs to a correlated group.</summary>
    public bool[] MarkCorrelated()
    {
        var marks = new bool[Observations.Length];
        foreach (CorrelatedGroup group in Groups)
            marks.AsSpan(group.First, group.Count).Fill(true);
        return marks;
    }

    /// <inheritdoc cref="Given"/>
    public Coordinates GivenAt(int point) => Given.Length > 0 ? Given[point] : Points[point].Coordinates;

    public double HeightOffsetOf(in Observation observation) =>
        observation.HeightsIndex < 0 ? 0 : HeightOffsets[observation.HeightsIndex];

    public double TargetHeightOf(in Observation sight) =>
        sight.HeightsIndex < 0 ? 0 : TargetHeights[sight.HeightsIndex];

    /// <summary>The horizontal distance from an observation's station to its target, as they stand.</summary>
    public double HorizontalLengthOf(in Observation sight) => Points[sight.From].DistanceTo(Points[sight.To]);

    /// <summary>As the points stand, where no length was measured.</summary>
    public double UsualSightLength()
    {
        IEnumerable<Observation> sights = ObservationsInUse.Where(o => o.PointCount > 1).Take(SampledSights);
        IEnumerable<double> lengths = sights.Select(sight =>
            sight.Kind.IsDistance ? sight.Value : HorizontalLengthOf(sight)
        );
        return Robust.Median(lengths.Where(length => length > 0).DefaultIfEmpty(1));
    }

    /// <summary>The orientation at which most readings of a set fit the points as they stand.</summary>
    public double OrientationOf(IEnumerable<Observation> set) =>
        Angles.Median([.. set.Select(reading => ((IReadInSets)reading.Kind).OrientationFrom(reading, this))]);

    /// <summary>A flat draft to try something on, with the default rules and only the given correlations.</summary>
    public Network With(Point[] points, Observation[] observations, CorrelatedGroup[]? groups = null) =>
        new()
        {
            Ids = Ids,
            Points = points,
            Observations = observations,
            Groups = groups ?? [],
            Layout = Layout,
            Files = Files,
            Axes = Axes,
            SetCount = SetCount,
            HeightOffsets = HeightOffsets,
            SightBend = SightBend,
            Calibrations = Calibrations,
            Instruments = Instruments,
        };

    /// <summary>Shares nothing that the preparation changes in place.</summary>
    public Network Copy()
    {
        var copy = (Network)MemberwiseClone();
        copy.Points = [.. Points];
        copy.Observations = [.. Observations];
        copy.Warnings = [.. Warnings];
        if (Reference is { } reference)
            copy.Reference = new GeodeticReference(reference.System, reference.Chart) { Geoid = reference.Geoid };
        return copy;
    }

    /// <summary>In which results give what was measured in this unit.</summary>
    public ShownUnit ShownFor(Unit unit) =>
        unit switch
        {
            Unit.Metre => ResultUnit,
            Unit.Degree => ShownUnit.Degree,
            Unit.Gon => ShownUnit.Gon,
        };

    public string QuotedId(int point) => UserText.Quote(Ids[point]);

    public string QuotedIds(IEnumerable<int> points) => UserText.Quote(Ids, points);

    public string WhereIs(int point) => $"{Files[PointFileStarts.Count(start => start <= point)]}:{Points[point].Line}";

    public string Where(in Observation observation) => $"{Files[observation.File]}:{observation.Line}";

    public string Describe(in Observation observation) =>
        $"{observation.Kind.Name} {Route.Plain(observation, Ids)} ({Where(observation)})";
}
