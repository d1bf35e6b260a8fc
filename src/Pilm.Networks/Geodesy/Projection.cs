using System.Numerics;

namespace Pilm.Networks.Geodesy;

/// <summary>
/// The heart of a projection. It takes a place whose longitude counts from the central meridian, and gives the northing
/// plus i times the easting, from the origin and at a scale of 1.
/// </summary>
internal interface IMap
{
    Complex Forward(Geographic place);

    Geographic Inverse(Complex grid);
}

/// <summary>A conformal map is an analytic function, of the isometric latitude plus i times the longitude.</summary>
internal abstract class ConformalMap(Ellipsoid ellipsoid) : IMap
{
    public Complex Forward(Geographic place) =>
        FromIsometric(new Complex(ellipsoid.IsometricLatitude(place.Latitude), place.Longitude));

    public Geographic Inverse(Complex grid)
    {
        Complex isometric = ToIsometric(grid);
        return new Geographic(ellipsoid.LatitudeOfIsometric(isometric.Real), isometric.Imaginary);
    }

    protected abstract Complex FromIsometric(Complex isometric);

    protected abstract Complex ToIsometric(Complex grid);
}

/// <summary>A map projection. Its plane has x east and y north, or x west and y south, in metres.</summary>
internal sealed class Projection(Ellipsoid ellipsoid, ProjectionParameters parameters)
{
    // No grid is used where it stretches lengths by more, so such coordinates belong to another grid.
    private const double MaxStretch = 1.2;

    // In metres. Beyond the edge of a projection's image, a position does not come back.
    private const double MaxRoundTrip = 1e-3;

    private readonly double _scale = parameters.RunsSouthWest ? -parameters.Scale : parameters.Scale;

    private readonly IMap _map = MapOf(ellipsoid, parameters);

    public ProjectionParameters Parameters => parameters;

    public Complex ToPlane(Geographic place)
    {
        double fromMeridian = Angles.Wrap(place.Longitude - parameters.Origin.Longitude);
        Complex grid = _scale * _map.Forward(place with { Longitude = fromMeridian });
        return new Complex(parameters.FalseEasting + grid.Imaginary, parameters.FalseNorthing + grid.Real);
    }

    public Geographic FromPlane(Complex position)
    {
        double northing = (position.Imaginary - parameters.FalseNorthing) / _scale;
        double easting = (position.Real - parameters.FalseEasting) / _scale;
        var (latitude, fromMeridian) = _map.Inverse(new Complex(northing, easting));
        return new Geographic(latitude, Angles.Wrap(parameters.Origin.Longitude + fromMeridian));
    }

    /// <summary>Metres east and north on the ellipsoid, for each metre along x and y.</summary>
    public Matrix2 GroundPerMetre(Complex position)
    {
        var frame = LocalFrame.At(FromPlane(position));
        return Matrix2.SlopeOf(at => frame.ToLocal(ellipsoid.ToGeocentric(FromPlane(at), 0)).InPlane, position);
    }

    /// <summary>Of a short line that leaves a position with this geodetic azimuth. Both count from north.</summary>
    public double GridBearingOf(double azimuth, Complex position)
    {
        var (east, north) = Math.SinCos(azimuth);
        Complex line = Math.Sign(_scale) * (GroundPerMetre(position).Inverse() * new Complex(east, north));
        return Math.Atan2(line.Real, line.Imaginary);
    }

    /// <summary>Whether a position lies where the projection can be meant for.</summary>
    public bool Covers(Complex position)
    {
        double stretch = 1 / Math.Sqrt(GroundPerMetre(position).Determinant);
        return stretch is < MaxStretch and > 1 / MaxStretch
            && (ToPlane(FromPlane(position)) - position).Magnitude < MaxRoundTrip;
    }

    private static IMap MapOf(Ellipsoid ellipsoid, ProjectionParameters grid) =>
        grid.Method switch
        {
            ProjectionMethod.TransverseMercator => new TransverseMercator(ellipsoid, grid),
            ProjectionMethod.LambertConic or ProjectionMethod.PolarStereographic => new ConformalCone(ellipsoid, grid),
            ProjectionMethod.ObliqueStereographic => new ObliqueStereographic(ellipsoid, grid),
            ProjectionMethod.HotineFromCentre or ProjectionMethod.HotineFromEquator => new Hotine(ellipsoid, grid),
            ProjectionMethod.Krovak => new Krovak(ellipsoid, grid),
            ProjectionMethod.Albers => new Albers(ellipsoid, grid),
            ProjectionMethod.Cassini => new Cassini(ellipsoid, grid),
        };
}
