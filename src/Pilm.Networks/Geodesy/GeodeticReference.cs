using System.Numerics;

namespace Pilm.Networks.Geodesy;

/// <summary>The geoid at a point. Stored as it lies in memory.</summary>
/// <param name="Height">N, in metres above the ellipsoid.</param>
/// <param name="NorthDeflection">ξ, in radians.</param>
/// <param name="EastDeflection">η, in radians.</param>
internal readonly record struct GeoidValue(double Height, double NorthDeflection, double EastDeflection)
{
    /// <summary>For a point that the geoid's file does not cover.</summary>
    public static GeoidValue Unknown => new(double.NaN, 0, 0);

    public bool IsKnown => !double.IsNaN(Height);

    public bool IsDeflected => NorthDeflection != 0 || EastDeflection != 0;
}

/// <summary>
/// What ties a network to the ellipsoid. Its points have their x and y in the map projection if there is one, and
/// otherwise in the chart. Their z is above the geoid, which is the ellipsoid unless its values are given.
/// </summary>
internal sealed class GeodeticReference(CoordinateSystem system, Chart chart)
{
    public CoordinateSystem System { get; } = system;

    public Chart Chart { get; } = chart;

    /// <summary>Null for a network in latitude and longitude, or in geocentric coordinates.</summary>
    public Projection? Projection { get; } = system.NewProjection();

    /// <summary>For each point, or empty.</summary>
    public GeoidValue[] Geoid { get; set; } = [];

    public Ellipsoid Ellipsoid => System.Ellipsoid;

    public bool HasGeoidAt(int point) => Geoid.Length > 0 && Geoid[point].IsKnown;

    public GeoidValue GeoidAt(int point) => HasGeoidAt(point) ? Geoid[point] : default;

    public Geographic PlaceOf(in Point point) =>
        Projection?.FromPlane(point.Position) ?? Chart.FromPlane(point.Position);

    /// <summary>A place as a point's x and y.</summary>
    public Complex PositionOf(Geographic place) => Projection?.ToPlane(place) ?? Chart.ToPlane(place);

    public Complex ToChart(Complex position) =>
        Projection is null ? position : Chart.ToPlane(Projection.FromPlane(position));

    public Complex FromChart(Complex unknowns) => Projection?.ToPlane(Chart.FromPlane(unknowns)) ?? unknowns;

    /// <summary>How a point's x and y change with the chart's.</summary>
    public Matrix2 PositionPerUnknown(Complex unknowns) =>
        Projection is null ? Matrix2.Identity : Matrix2.SlopeOf(FromChart, unknowns);
}
