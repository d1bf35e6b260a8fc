using System.Runtime.InteropServices;

namespace Pilm.Networks;

/// <summary>What the adjustment does with a point's plane position, or with its height. The numbers are stored.</summary>
internal enum Role : byte
{
    Unused = 0,
    Fixed = 1,
    Free = 2,

    /// <summary>Free, and among the points that hold a free network in place.</summary>
    Datum = 3,
}

/// <summary>The coordinates that a network has. The numbers are stored.</summary>
internal enum Layout : byte
{
    /// <summary>Points on a line. Their one coordinate is kept where a height would be.</summary>
    X = 0,
    XY = 1,
    Z = 2,
    XYZ = 3,
}

/// <summary>A point in the input's own axes. A coordinate that is not known is NaN. Stored as it lies in memory.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 2)]
internal record struct Point(double X, double Y, double Z, int Line, Role Plane, Role Height)
{
    public static Point Unknown(int line) => new(double.NaN, double.NaN, double.NaN, line, Role.Unused, Role.Unused);

    public readonly bool HasPlane => !double.IsNaN(X);

    public readonly bool HasHeight => !double.IsNaN(Z);
}

/// <summary>How the input's angles relate to its axes.</summary>
/// <param name="Sense">1 if its angles turn from +x towards +y, otherwise −1.</param>
/// <param name="AzimuthOfX">The azimuth of +x in radians, in the sense of its angles.</param>
/// <param name="Clockwise">Whether its angles turn clockwise seen from above.</param>
internal readonly record struct Axes(int Sense, double AzimuthOfX, bool Clockwise)
{
    public static Axes EastNorth => new(-1, Math.PI / 2, true);

    public (double East, double North) ToEastNorth(double x, double y)
    {
        double sin = Math.Round(Math.Sin(AzimuthOfX)),
            cos = Math.Round(Math.Cos(AzimuthOfX));
        return ((Clockwise ? 1 : -1) * (x * sin + Sense * y * cos), x * cos - Sense * y * sin);
    }
}

/// <summary>Consecutive observations whose errors are correlated.</summary>
/// <param name="First">The first of them.</param>
/// <param name="Count">How many there are.</param>
/// <param name="Correlations">Their whole matrix of correlation coefficients; the standard deviations stay with the observations.</param>
internal sealed record CorrelatedGroup(int First, int Count, double[] Correlations);

/// <summary>What a gama-local file asks of the adjustment.</summary>
/// <param name="ReferenceSigma">Its <c>sigma-apr</c>.</param>
/// <param name="GrossError">Its <c>tol-abs</c>, in metres.</param>
/// <param name="ScalePrecision">Whether standard deviations are scaled by the a posteriori sigma ratio.</param>
/// <param name="Confidence">Its <c>conf-pr</c>.</param>
internal sealed record GamaRules(double ReferenceSigma, double GrossError, bool ScalePrecision, double Confidence);

/// <summary>Points and observations, as read and then as prepared for adjustment.</summary>
internal sealed class Network
{
    public required IdTable Ids { get; init; }

    public required Point[] Points { get; init; }

    public required Observation[] Observations { get; init; }

    public required Layout Layout { get; set; }

    /// <summary>The input's file names. Points come from the first.</summary>
    public required string[] Files { get; init; }

    public Axes Axes { get; init; } = Axes.EastNorth;

    /// <summary>The number of direction sets, each with an orientation of its own.</summary>
    public int SetCount { get; init; }

    /// <summary>Target height less instrument height, for the observations that name one.</summary>
    public double[] Lifts { get; init; } = [];

    public CorrelatedGroup[] Groups { get; init; } = [];

    public GamaRules? Gama { get; init; }

    /// <summary>If a constant error common to all ranges is to be estimated, its starting value.</summary>
    public double? RangeBias { get; set; }

    /// <summary>If ranges may all run long by one share of their length, its starting value.</summary>
    public double? RangeScale { get; set; }

    public bool IsCalibrated => RangeBias is not null || RangeScale is not null;

    public List<string> Warnings { get; init; } = [];

    /// <summary>One observed coordinate for each datum defect. They hold a free network still, and strain nothing.</summary>
    public Observation[] Pins { get; set; } = [];

    public bool HasPlane => Layout is Layout.XY or Layout.XYZ;

    public bool HasHeight => Layout != Layout.XY;

    public string[] CoordinateNames =>
        Layout switch
        {
            Layout.X => ["x"],
            Layout.XY => ["x", "y"],
            Layout.Z => ["z"],
            _ => ["x", "y", "z"],
        };

    /// <summary>For each observation, whether it belongs to a correlated group.</summary>
    public bool[] MarkCorrelated()
    {
        var marks = new bool[Observations.Length];
        foreach (CorrelatedGroup group in Groups)
            marks.AsSpan(group.First, group.Count).Fill(true);
        return marks;
    }

    public double LiftOf(in Observation observation) => observation.Third < 0 ? 0 : Lifts[observation.Third];

    public string Where(in Observation observation) => $"{Files[observation.File]}:{observation.Line}";

    public string Describe(in Observation observation)
    {
        string to = observation.PointCount > 1 ? $" {Ids[observation.To]}" : "",
            third = observation.PointCount > 2 ? $" {Ids[observation.Third]}" : "";
        return $"{observation.Kind.Name} {Ids[observation.From]}{to}{third} ({Where(observation)})";
    }
}
