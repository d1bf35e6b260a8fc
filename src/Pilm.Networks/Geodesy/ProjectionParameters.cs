using System.Runtime.InteropServices;

namespace Pilm.Networks.Geodesy;

/// <summary>The projections that surveys use. The numbers are stored.</summary>
internal enum ProjectionMethod
{
    TransverseMercator = 0,
    LambertConic = 1,
    PolarStereographic = 2,
    ObliqueStereographic = 3,

    /// <summary>Hotine's oblique Mercator, variant B. The Swiss projection is one.</summary>
    HotineFromCentre = 4,
    Krovak = 5,

    /// <summary>Variant A, which counts from where the central line crosses the equator.</summary>
    HotineFromEquator = 6,
    Albers = 7,
    Cassini = 8,
}

/// <summary>
/// A grid's axes, in the order of its definition. Whatever the order, our x is the one that runs east or west. The
/// numbers are stored.
/// </summary>
internal enum GridAxes
{
    EastNorth = 0,
    NorthEast = 1,
    WestSouth = 2,
    SouthWest = 3,
}

/// <summary>What the definition of a grid may give, in the order of the table's columns.</summary>
internal enum GridParameter
{
    Latitude,
    Longitude,
    Scale,
    FalseEasting,
    FalseNorthing,
    FirstParallel,
    SecondParallel,
    Azimuth,
    Skew,
}

/// <summary>Angles are in radians, and longitudes count from Greenwich. Stored as it lies in memory.</summary>
/// <param name="Method">The sort of projection.</param>
/// <param name="Origin">Where it has its false easting and northing; for an oblique one, its centre.</param>
/// <param name="Scale">At the origin, or on the standard parallels.</param>
/// <param name="FalseEasting">The x of the origin, in metres.</param>
/// <param name="FalseNorthing">Its y.</param>
/// <param name="FirstParallel">A standard parallel of a cone, or of a polar plane.</param>
/// <param name="SecondParallel">A cone's other one; for Krovak's, the latitude of its axis.</param>
/// <param name="Azimuth">Of Hotine's central line, at the centre.</param>
/// <param name="Skew">The grid bearing of that line.</param>
/// <param name="Axes">Which way x and y run.</param>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal readonly record struct ProjectionParameters(
    ProjectionMethod Method,
    Geographic Origin,
    double Scale,
    double FalseEasting,
    double FalseNorthing,
    double FirstParallel = 0,
    double SecondParallel = 0,
    double Azimuth = 0,
    double Skew = 0,
    GridAxes Axes = GridAxes.EastNorth
)
{
    public const int UtmZones = 60;
    public const double SouthernFalseNorthing = 10_000_000;

    private const double QuarterTurn = Math.PI / 2;

    // In radians, for a pole that was written with few digits.
    private const double SameAngle = 1e-9;

    /// <summary>Whether x is a westing and y a southing, so that the grid is turned by half a turn.</summary>
    public bool RunsSouthWest => Axes is GridAxes.WestSouth or GridAxes.SouthWest;

    public static ProjectionParameters Utm(int zone, double falseNorthing) =>
        new(
            ProjectionMethod.TransverseMercator,
            Geographic.OfDegrees(0, 6 * zone - 183),
            0.9996,
            500_000,
            falseNorthing
        );

    /// <summary>From a definition, whose variants each leave out something else.</summary>
    /// <param name="method">The sort of projection.</param>
    /// <param name="primeMeridian">What its longitude counts from.</param>
    /// <param name="given">In radians and metres.</param>
    public static ProjectionParameters Of(
        ProjectionMethod method,
        double primeMeridian,
        Func<GridParameter, double?> given
    )
    {
        double latitude = AtPoleIfNear(given(GridParameter.Latitude) ?? 0);
        double parallel = AtPoleIfNear(given(GridParameter.FirstParallel) ?? latitude);
        double azimuth = given(GridParameter.Azimuth) ?? double.NaN;
        var grid = new ProjectionParameters(
            method,
            new Geographic(latitude, primeMeridian + (given(GridParameter.Longitude) ?? 0)),
            given(GridParameter.Scale) ?? 1,
            given(GridParameter.FalseEasting) ?? 0,
            given(GridParameter.FalseNorthing) ?? 0
        );
        return method switch
        {
            ProjectionMethod.LambertConic or ProjectionMethod.Albers => grid with
            {
                FirstParallel = parallel,
                SecondParallel = given(GridParameter.SecondParallel) ?? parallel,
            },
            ProjectionMethod.PolarStereographic => grid with
            {
                Origin = grid.Origin with { Latitude = Math.CopySign(QuarterTurn, parallel) },
                FirstParallel = parallel,
            },
            ProjectionMethod.Krovak => grid with
            {
                FirstParallel = given(GridParameter.FirstParallel) ?? double.NaN,
                SecondParallel = QuarterTurn - azimuth,
            },
            ProjectionMethod.HotineFromCentre or ProjectionMethod.HotineFromEquator => grid with
            {
                Azimuth = azimuth,
                Skew = given(GridParameter.Skew) ?? azimuth,
            },
            _ => grid,
        };
    }

    public static bool IsPole(double latitude) => Math.Abs(Math.Abs(latitude) - QuarterTurn) < SameAngle;

    private static double AtPoleIfNear(double latitude) =>
        IsPole(latitude) ? Math.CopySign(QuarterTurn, latitude) : latitude;
}
