using Pilm.Networks.Kinds;

namespace Pilm.Networks;

/// <summary>The sorts of readings that have systematic errors of their own. The numbers are stored.</summary>
internal enum Readings : byte
{
    Ranges = 0,
    Distances = 1,
    Zeniths = 2,
    Vectors = 3,
}

/// <summary>Unknowns that readings share. Each reads (1 + scale) · true + constant + any others.</summary>
/// <param name="Sort">Of the readings.</param>
/// <param name="Instrument">That took them. The only calibration of a sort has all its readings.</param>
/// <param name="Starts">Of the constant, the scale and the others. NaN for one that is held at zero.</param>
internal sealed record Calibration(Readings Sort, string Instrument, double[] Starts)
{
    public const int Constant = 0;
    public const int Scale = 1;

    /// <summary>The change of the refraction, or the first of the rotations about x, y and z.</summary>
    public const int FirstOther = 2;

    /// <summary>The coefficient of refraction that the network has already.</summary>
    public double Applied { get; init; }

    public static Readings? SortOf(ObservationKind kind) =>
        kind switch
        {
            RangeKind => Readings.Ranges,
            DistanceKind or SlopeDistanceKind => Readings.Distances,
            IVerticalAngle => Readings.Zeniths,
            BaselineKind or ComponentKind => Readings.Vectors,
            _ => null,
        };

    /// <summary>How many unknowns such a calibration has, held or not.</summary>
    public static int SizeOf(Readings sort) =>
        FirstOther
        + sort switch
        {
            Readings.Zeniths => 1,
            Readings.Vectors => 3,
            _ => 0,
        };

    public bool Estimates(int unknown) => !double.IsNaN(Starts[unknown]);

    /// <summary>As results call one of its unknowns.</summary>
    public string NameOf(int unknown) =>
        (Sort, unknown) switch
        {
            (Readings.Vectors, Scale) => "gnss-scale",
            (Readings.Vectors, _) => $"gnss-rotation-{Names.Of((Axis)(unknown - FirstOther))}",
            (Readings.Zeniths, _) => "refraction",
            (Readings.Ranges, Constant) => "range-bias",
            (Readings.Ranges, _) => "range-scale",
            (_, Constant) => "constant",
            _ => "scale",
        };
}
