using System.Numerics;

namespace Pilm.Networks.Geodesy;

/// <summary>
/// Cassini and Soldner's projection, which keeps lengths across the central meridian and not angles. EPSG's series
/// defines it.
/// </summary>
internal sealed class Cassini(Ellipsoid ellipsoid, ProjectionParameters parameters) : IMap
{
    // Each round gains three digits 300 km from the central meridian.
    private const int MaxRounds = 20;

    // In metres.
    private const double Settled = 1e-7;

    // It has the same central meridian, and nearly the same grid around it.
    private readonly TransverseMercator _mercator = new(ellipsoid, parameters);

    public Complex Forward(Geographic place)
    {
        var (sine, cosine) = Math.SinCos(place.Latitude);
        double tangent = sine / cosine;
        double t = tangent * tangent;
        double c = ellipsoid.SquaredEccentricity / (1 - ellipsoid.SquaredEccentricity) * cosine * cosine;
        double a = place.Longitude * cosine;
        double squared = a * a;
        double radius = ellipsoid.PrimeVerticalRadius(place.Latitude);

        double alongMeridian = _mercator.Forward(place with { Longitude = 0 }).Real;
        double northing = alongMeridian + radius * tangent * squared * (1.0 / 2 + (5 - t + 6 * c) * squared / 24);
        double easting = radius * a * (1 - t * squared * (1.0 / 6 + (8 - t + 8 * c) * squared / 120));
        return new Complex(northing, easting);
    }

    // EPSG's series for the way back does not undo the other, so this iterates.
    public Geographic Inverse(Complex grid)
    {
        Complex inMercator = grid;
        for (int round = 0; round < MaxRounds; round++)
        {
            Complex miss = grid - Forward(_mercator.Inverse(inMercator));
            inMercator += miss;
            if (!(miss.Magnitude > Settled))
                break;
        }
        return _mercator.Inverse(inMercator);
    }
}
