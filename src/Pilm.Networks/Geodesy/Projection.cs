using System.Numerics;
using System.Runtime.InteropServices;

namespace Pilm.Networks.Geodesy;

/// <summary>The conformal projections that surveys use. The numbers are stored.</summary>
internal enum ProjectionMethod
{
    TransverseMercator = 0,
    LambertConic = 1,
    PolarStereographic = 2,
    ObliqueStereographic = 3,

    /// <summary>The oblique Mercator whose central line runs east through the origin.</summary>
    SwissMercator = 4,

    /// <summary>With x east and y north, so that both are negative.</summary>
    Krovak = 5,
}

/// <summary>Angles are in radians. Stored as it lies in memory.</summary>
/// <param name="Method">The sort of projection.</param>
/// <param name="Origin">Where it has its false easting and northing; for Krovak's, where its sphere touches.</param>
/// <param name="Scale">At the origin, or on the standard parallels.</param>
/// <param name="FalseEasting">In metres.</param>
/// <param name="FalseNorthing">In metres.</param>
/// <param name="FirstParallel">A standard parallel of a cone, or of a polar plane.</param>
/// <param name="SecondParallel">A cone's other one; for Krovak's, the latitude of its axis.</param>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal readonly record struct ProjectionParameters(
    ProjectionMethod Method,
    Geographic Origin,
    double Scale,
    double FalseEasting,
    double FalseNorthing,
    double FirstParallel = 0,
    double SecondParallel = 0
)
{
    public const int UtmZones = 60;
    public const double SouthernFalseNorthing = 10_000_000;

    public static ProjectionParameters Utm(int zone, double falseNorthing) =>
        new(
            ProjectionMethod.TransverseMercator,
            Geographic.OfDegrees(0, 6 * zone - 183),
            0.9996,
            500_000,
            falseNorthing
        );
}

/// <summary>
/// A conformal projection is an analytic function. It takes the isometric latitude plus i times the longitude from the
/// central meridian, and gives the northing plus i times the easting, from the origin and at a scale of 1.
/// </summary>
internal interface IConformalMap
{
    Complex Forward(Complex isometric);

    Complex Inverse(Complex grid);
}

/// <summary>A map projection. Its plane has x east and y north, in metres.</summary>
internal sealed class Projection(Ellipsoid ellipsoid, ProjectionParameters parameters)
{
    // No grid is used where it stretches lengths by more, so such coordinates belong to another grid.
    private const double MaxStretch = 1.2;

    // In metres. Beyond the edge of a projection's image, a position does not come back.
    private const double MaxRoundTrip = 1e-3;

    private readonly IConformalMap _map = parameters.Method switch
    {
        ProjectionMethod.TransverseMercator => new TransverseMercator(ellipsoid, parameters),
        ProjectionMethod.LambertConic or ProjectionMethod.PolarStereographic => new ConformalCone(
            ellipsoid,
            parameters
        ),
        ProjectionMethod.ObliqueStereographic => new ObliqueStereographic(ellipsoid, parameters),
        ProjectionMethod.SwissMercator => new SwissMercator(ellipsoid, parameters),
        ProjectionMethod.Krovak => new Krovak(ellipsoid, parameters),
    };

    public ProjectionParameters Parameters => parameters;

    public Complex ToPlane(Geographic place)
    {
        double fromMeridian = Angles.Wrap(place.Longitude - parameters.Origin.Longitude);
        Complex grid = parameters.Scale * _map.Forward(new(ellipsoid.IsometricLatitude(place.Latitude), fromMeridian));
        return new Complex(parameters.FalseEasting + grid.Imaginary, parameters.FalseNorthing + grid.Real);
    }

    public Geographic FromPlane(Complex position)
    {
        double northing = (position.Imaginary - parameters.FalseNorthing) / parameters.Scale;
        double easting = (position.Real - parameters.FalseEasting) / parameters.Scale;
        Complex isometric = _map.Inverse(new Complex(northing, easting));
        double longitude = Angles.Wrap(parameters.Origin.Longitude + isometric.Imaginary);
        return new Geographic(ellipsoid.LatitudeOfIsometric(isometric.Real), longitude);
    }

    /// <summary>Metres east and north on the ellipsoid, for each metre along x and y.</summary>
    public Matrix2 GroundPerMetre(Complex position)
    {
        var frame = LocalFrame.At(FromPlane(position));
        return Matrix2.SlopeOf(at => frame.ToLocal(ellipsoid.ToGeocentric(FromPlane(at), 0)).InPlane, position);
    }

    /// <summary>Whether a position lies where the projection can be meant for.</summary>
    public bool Covers(Complex position)
    {
        double stretch = 1 / Math.Sqrt(GroundPerMetre(position).Determinant);
        return stretch is < MaxStretch and > 1 / MaxStretch
            && (ToPlane(FromPlane(position)) - position).Magnitude < MaxRoundTrip;
    }
}
