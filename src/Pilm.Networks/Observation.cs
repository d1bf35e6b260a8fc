using System.Runtime.InteropServices;

namespace Pilm.Networks;

/// <summary>The numbers are stored.</summary>
internal enum ObservationKind : byte
{
    Distance = 0,
    Range = 1,
    Angle = 2,
    Offset = 3,
    LineDistance = 4,
    Azimuth = 5,
    Direction = 6,
    Zenith = 7,
    Dh = 8,
    SlopeDistance = 9,
    Dx = 10,
    Dy = 11,
    Dz = 12,
    X = 13,
    Y = 14,
    Z = 15,
}

/// <summary>The unit that an observation was written in, and is reported in. The numbers are stored.</summary>
internal enum Unit : byte
{
    Metre = 0,
    Degree = 1,
    Gon = 2,
}

/// <summary>The numbers are stored.</summary>
internal enum Use : byte
{
    Observed = 0,
    Constraint = 1,
    Dropped = 2,
}

/// <summary>One measured number, in metres or radians. Stored as it lies in memory.</summary>
/// <param name="Value">As measured.</param>
/// <param name="Sigma">Its standard deviation, or a constraint's tolerance.</param>
/// <param name="From">The station.</param>
/// <param name="To">The target, or −1.</param>
/// <param name="Third">A third point, a direction's set, the index of a sloping sight's lift, or −1.</param>
/// <param name="Line">Its line in its file.</param>
/// <param name="Kind">What was measured.</param>
/// <param name="Unit">How it was written.</param>
/// <param name="File">Its index in <see cref="Network.Files"/>.</param>
/// <param name="Use">What the adjustment does with it.</param>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal record struct Observation(
    double Value,
    double Sigma,
    int From,
    int To,
    int Third,
    int Line,
    ObservationKind Kind,
    Unit Unit = Unit.Metre,
    byte File = 0,
    Use Use = Use.Observed
)
{
    public readonly int PointCount => Kind.PointCount;

    /// <summary>Its two ends, whichever way it was measured.</summary>
    public readonly (int, int) Pair => (Math.Min(From, To), Math.Max(From, To));

    public readonly int PointAt(int slot) =>
        slot == 0 ? From
        : slot == 1 ? To
        : Third;

    public readonly int[] Points => ((int[])[From, To, Third])[..PointCount];
}

internal static class ObservationKinds
{
    public static readonly ObservationKind[] All = Enum.GetValues<ObservationKind>();

    private static readonly string[] Names =
    [
        "distance",
        "range",
        "angle",
        "offset",
        "line-distance",
        "azimuth",
        "direction",
        "zenith",
        "dh",
        "slope-distance",
        "dx",
        "dy",
        "dz",
        "x",
        "y",
        "z",
    ];

    extension(ObservationKind kind)
    {
        /// <summary>As written in CSV files.</summary>
        public string Name => Names[(int)kind];

        public int PointCount =>
            kind >= ObservationKind.X ? 1
            : kind is ObservationKind.Angle or ObservationKind.Offset or ObservationKind.LineDistance ? 3
            : 2;

        public bool IsAngular =>
            kind
                is ObservationKind.Angle
                    or ObservationKind.Azimuth
                    or ObservationKind.Direction
                    or ObservationKind.Zenith;

        public bool IsLength =>
            kind is ObservationKind.Distance or ObservationKind.Range or ObservationKind.SlopeDistance;

        public bool NeedsPlane(Layout layout) =>
            kind switch
            {
                ObservationKind.Dh or ObservationKind.Dz or ObservationKind.Z => false,
                ObservationKind.Distance or ObservationKind.X or ObservationKind.Dx => layout != Layout.X,
                ObservationKind.Range => layout is Layout.XY or Layout.XYZ,
                _ => true,
            };

        public bool NeedsHeight(Layout layout) =>
            !kind.NeedsPlane(layout)
            || kind is ObservationKind.Zenith or ObservationKind.SlopeDistance
            || (kind == ObservationKind.Range && layout == Layout.XYZ);
    }

    extension(Unit unit)
    {
        /// <summary>In metres or radians.</summary>
        public double Size =>
            unit == Unit.Metre ? 1
            : unit == Unit.Degree ? Angles.Degree
            : Angles.Gon;

        public string Symbol =>
            unit == Unit.Metre ? "m"
            : unit == Unit.Degree ? "deg"
            : "gon";
    }
}
