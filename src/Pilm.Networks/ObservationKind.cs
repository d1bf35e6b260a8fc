using Pilm.Networks.Geodesy;
using Pilm.Networks.Kinds;

namespace Pilm.Networks;

internal enum Quantity
{
    Length,
    Angle,
}

/// <summary>Which distance between its two points an observation gives, if any.</summary>
internal enum DistanceType
{
    None,
    Horizontal,
    Spatial,
}

/// <summary>
/// What one sort of observation measures. Each kind is a file in Kinds and a line in the list below; the rest of
/// the code asks the kind. The virtual members default to claiming nothing special.
/// </summary>
internal abstract class ObservationKind
{
    public const int MaxPointCount = 3;

    private static readonly List<ObservationKind> Listed = [];

    public static readonly ObservationKind Distance = List(new DistanceKind());
    public static readonly ObservationKind Range = List(new RangeKind());
    public static readonly ObservationKind Angle = List(new AngleKind());
    public static readonly ObservationKind Offset = List(new OffsetKind());
    public static readonly ObservationKind LineDistance = List(new LineDistanceKind());
    public static readonly ObservationKind Azimuth = List(new AzimuthKind());
    public static readonly ObservationKind Direction = List(new DirectionKind());
    public static readonly ObservationKind Zenith = List(new ZenithKind());
    public static readonly ObservationKind Dh = List(new DhKind());
    public static readonly ObservationKind SlopeDistance = List(new SlopeDistanceKind());
    public static readonly ObservationKind Dx = List(new ComponentKind(Axis.X));
    public static readonly ObservationKind Dy = List(new ComponentKind(Axis.Y));
    public static readonly ObservationKind Dz = List(new ComponentKind(Axis.Z));
    public static readonly ObservationKind X = List(new CoordinateKind(Axis.X));
    public static readonly ObservationKind Y = List(new CoordinateKind(Axis.Y));
    public static readonly ObservationKind Z = List(new CoordinateKind(Axis.Z));
    public static readonly ObservationKind AstronomicAzimuth = List(new AstronomicAzimuthKind());
    public static readonly ObservationKind VerticalAngle = List(new VerticalAngleKind());
    public static readonly ObservationKind Chord = List(new ChordKind());
    public static readonly ObservationKind EllipsoidArc = List(new EllipsoidArcKind());
    public static readonly ObservationKind SeaLevelArc = List(new SeaLevelArcKind());
    public static readonly ObservationKind OrthometricHeight = List(new OrthometricHeightKind());
    public static readonly ObservationKind EllipsoidalHeight = List(new EllipsoidalHeightKind());
    public static readonly ObservationKind Latitude = List(new LatitudeKind());
    public static readonly ObservationKind Longitude = List(new LongitudeKind());
    public static readonly ObservationKind AstronomicLatitude = List(new AstronomicLatitudeKind());
    public static readonly ObservationKind AstronomicLongitude = List(new AstronomicLongitudeKind());

    // Each by its axis.
    public static readonly ObservationKind[] Baseline = ListEach(axis => new BaselineKind(axis));
    public static readonly ObservationKind[] Position = ListEach(axis => new PositionKind(axis));

    public static readonly ObservationKind GridBearing = List(new GridBearingKind());
    public static readonly ObservationKind MapX = List(new MapKind(Axis.X));
    public static readonly ObservationKind MapY = List(new MapKind(Axis.Y));

    /// <summary>Every kind above, at the index of its number.</summary>
    public static readonly ObservationKind[] All = [.. Listed];

    protected ObservationKind(string name, byte number, int pointCount, Quantity quantity)
    {
        Name = name;
        Number = number;
        PointCount = pointCount;
        IsAngular = quantity == Quantity.Angle;
        HasSet = this is IReadInSets;
    }

    /// <summary>As written in CSV files.</summary>
    public string Name { get; }

    /// <summary>Stored with each observation, so it never changes. A new kind takes the next.</summary>
    public byte Number { get; }

    public int PointCount { get; }

    public bool IsAngular { get; }

    public bool HasSet { get; }

    /// <summary>Whether an input may have it. Otherwise only the preparation makes it.</summary>
    public virtual bool IsInput => true;

    public virtual DistanceType DistanceType => DistanceType.None;

    public bool IsDistance => DistanceType != DistanceType.None;

    /// <summary>Whether it is a distance that was brought down to the ellipsoid or the geoid.</summary>
    public virtual bool IsReducedDistance => false;

    /// <summary>Which component of the vector between its points it is, if it is one.</summary>
    public virtual Axis? VectorAxis => null;

    public virtual bool CanBeNegative => true;

    /// <summary>
    /// Whether plane coordinates that are given, but not otherwise in use, can serve it as constants.
    /// </summary>
    public virtual bool CanRestOnUnusedPlane => false;

    /// <summary>The first of the kinds that share one variance component with it.</summary>
    public virtual ObservationKind VarianceGroup => this;

    /// <summary>The kind that observes this coordinate of a point, where the layout is no line.</summary>
    public static ObservationKind Observing(Axis axis) => All[X.Number + (int)axis];

    /// <summary>The kind that observes how this coordinate differs between two points.</summary>
    public static ObservationKind Differencing(Axis axis) => All[Dx.Number + (int)axis];

    /// <summary>For each kind by number, what it needs. Loops over all observations look it up here.</summary>
    public static Parts[] NeedsOfAll(Layout layout) => Array.ConvertAll(All, kind => kind.Needs(layout));

    /// <summary>The parts of each of its points that its equation takes.</summary>
    public virtual Parts Needs(Layout layout) => Parts.Plane;

    public abstract Equation OnFlatEarth(Layout layout);

    public abstract Equation OnEllipsoid(Layout layout, Chart chart);

    /// <summary>Adds what the observation says about where its points lie, for the starting values.</summary>
    public abstract void AddReduced(in Observation observation, ReducedObservations reduced);

    /// <summary>The coordinate of its one point that it fixes by itself, if it does.</summary>
    public virtual Axis? ObservedAxis(Layout layout) => null;

    /// <summary>Why it cannot have this value, if it cannot.</summary>
    public virtual string? FaultOf(double value) =>
        value < 0 && !CanBeNegative ? $"a {Name} cannot be negative." : null;

    /// <summary>The coordinate that it carries from one of its points to the other, if it does.</summary>
    public virtual Axis? DifferencedAxis(Layout layout) => null;

    /// <summary>How many metres at the target one unit of misclosure amounts to, for the gross-error test.</summary>
    public virtual double MetresPerUnit(in Observation observation, Network network) =>
        IsAngular ? network.HorizontalLengthOf(observation) : 1;

    /// <summary>Whether it is a sight in space, from an instrument to a target that stand above their marks.</summary>
    public bool IsSightInSpace(Layout layout) =>
        PointCount == 2 && (IsAngular || IsDistance) && Needs(layout) == Parts.Both;

    public override string ToString() => Name;

    /// <summary>An equation on the ellipsoid that takes each point's mark, and then any orientation.</summary>
    protected Equation OnMarks<TResidual>(string name, Chart chart, ResidualOf<TResidual> residualOf)
        where TResidual : unmanaged, ISpatialResidual
    {
        int[] marks = SpatialKind.SizesOfMarks(PointCount);
        return new Equation(new SpatialKind<TResidual>(name, HasSet ? [.. marks, 1] : marks, chart), Write);

        void Write(in Observation observation, ref TermWriter term)
        {
            term.AddMarks(observation);
            if (HasSet)
                term.AddOrientation(observation);
            term.Set(residualOf(observation, term));
        }
    }

    private static ObservationKind[] ListEach(Func<Axis, ObservationKind> along) =>
        [.. Enum.GetValues<Axis>().Select(along).Select(List)];

    private static ObservationKind List(ObservationKind kind)
    {
        Listed.Add(kind);
        return kind;
    }
}

/// <summary>A kind whose readings come in sets, each with an unknown orientation as its last variable.</summary>
internal interface IReadInSets
{
    /// <summary>The orientation at which the reading fits the points as they stand.</summary>
    double OrientationFrom(in Observation reading, Network network);
}
