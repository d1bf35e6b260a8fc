using System.Numerics;

namespace Pilm.Networks.Geodesy;

/// <summary>Albers's cone, which keeps areas and not angles.</summary>
internal sealed class Albers : IMap
{
    // The sphere's answer is right to a hundredth, and Newton's method doubles the digits.
    private const int NewtonSteps = 4;

    private readonly Ellipsoid _ellipsoid;

    // The angle at the apex for each radian of longitude. It and the radii are negative in the south.
    private readonly double _opening;
    private readonly double _zoneOfApex;
    private readonly double _radiusOfOrigin;

    public Albers(Ellipsoid ellipsoid, ProjectionParameters parameters)
    {
        _ellipsoid = ellipsoid;
        var (first, second) = (parameters.FirstParallel, parameters.SecondParallel);
        _opening =
            Math.Abs(first - second) < ConformalCone.SameParallel
                ? Math.Sin(first)
                : (SquaredRadius(first) - SquaredRadius(second)) / (Zone(Math.Sin(second)) - Zone(Math.Sin(first)));
        _zoneOfApex = Zone(Math.Sin(first)) + SquaredRadius(first) / _opening;
        _radiusOfOrigin = RadiusAt(parameters.Origin.Latitude);

        double SquaredRadius(double parallel) =>
            Math.Pow(ellipsoid.RadiusOfParallel(parallel) / ellipsoid.SemiMajorAxis, 2);
    }

    public Complex Forward(Geographic place) =>
        _radiusOfOrigin - Complex.FromPolarCoordinates(RadiusAt(place.Latitude), -_opening * place.Longitude);

    public Geographic Inverse(Complex grid)
    {
        Complex fromApex = (_radiusOfOrigin - grid) * (_opening / _ellipsoid.SemiMajorAxis);
        double zone = _zoneOfApex - Math.Pow(fromApex.Magnitude, 2) / _opening;
        double sine = zone / 2;
        double squared = _ellipsoid.SquaredEccentricity;
        for (int step = 0; step < NewtonSteps; step++)
            sine -= (Zone(sine) - zone) * Math.Pow(1 - squared * sine * sine, 2) / (2 * (1 - squared));
        return new Geographic(Math.Asin(sine), -fromApex.Phase / _opening);
    }

    private double RadiusAt(double latitude) =>
        _ellipsoid.SemiMajorAxis * Math.Sqrt(_opening * (_zoneOfApex - Zone(Math.Sin(latitude)))) / _opening;

    // q: the area between the equator and the parallel with this sine, over π a².
    private double Zone(double sine)
    {
        double squared = _ellipsoid.SquaredEccentricity;
        double eccentricity = Math.Sqrt(squared);
        double logarithmic = squared == 0 ? sine : Math.Atanh(eccentricity * sine) / eccentricity;
        return (1 - squared) * (sine / (1 - squared * sine * sine) + logarithmic);
    }
}
