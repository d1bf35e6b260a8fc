using System.Numerics;

namespace Pilm.Networks.Geodesy;

/// <summary>
/// A double projection: onto Gauss's conformal sphere, and from there about a pole of its own on the central meridian.
/// Between the two steps, a place is the tangent of half its angle from that pole, with north along the real axis.
/// </summary>
internal abstract class ObliqueMap : ConformalMap
{
    private readonly double _exponent;
    private readonly double _shift;

    // The tangent of half the oblique pole's colatitude.
    private readonly double _pole;

    /// <param name="ellipsoid">What is projected.</param>
    /// <param name="touching">The latitude at which the sphere fits it.</param>
    /// <param name="poleOnSphere">The oblique pole's latitude. By default that same place.</param>
    protected ObliqueMap(Ellipsoid ellipsoid, double touching, double? poleOnSphere = null)
        : base(ellipsoid)
    {
        double secondEccentricity = ellipsoid.SquaredEccentricity / (1 - ellipsoid.SquaredEccentricity);
        _exponent = Math.Sqrt(1 + secondEccentricity * Math.Pow(Math.Cos(touching), 4));
        TouchingOnSphere = Math.Asin(Math.Sin(touching) / _exponent);
        _shift = Math.Asinh(Math.Tan(TouchingOnSphere)) - _exponent * ellipsoid.IsometricLatitude(touching);
        _pole = HalfTangentFromPole(poleOnSphere ?? TouchingOnSphere);
        Radius = ellipsoid.MeanRadius(touching);
    }

    protected double Radius { get; }

    /// <summary>The latitude that the place where it touches has on the sphere.</summary>
    protected double TouchingOnSphere { get; }

    protected override Complex FromIsometric(Complex isometric)
    {
        Complex fromNorthPole = Complex.Exp(-(_exponent * isometric + _shift));
        return ToGrid(Turn(fromNorthPole));
    }

    protected override Complex ToIsometric(Complex grid) => (-Complex.Log(Turn(FromGrid(grid))) - _shift) / _exponent;

    protected static double HalfTangentFromPole(double latitude) => Math.Tan(Math.PI / 4 - latitude / 2);

    protected abstract Complex ToGrid(Complex fromPole);

    protected abstract Complex FromGrid(Complex grid);

    // The half turn of the sphere that swaps the two poles. It is its own inverse.
    private Complex Turn(Complex place) => (_pole - place) / (1 + _pole * place);
}

/// <summary>As in the Netherlands and Romania.</summary>
internal sealed class ObliqueStereographic(Ellipsoid ellipsoid, ProjectionParameters parameters)
    : ObliqueMap(ellipsoid, parameters.Origin.Latitude)
{
    protected override Complex ToGrid(Complex fromPole) => 2 * Radius * fromPole;

    protected override Complex FromGrid(Complex grid) => grid / (2 * Radius);
}

/// <summary>The oblique Mercator, as in Switzerland, Hungary, Malaysia and Alaska's panhandle.</summary>
internal sealed class Hotine : ObliqueMap
{
    private readonly Complex _alongLine;
    private readonly Complex _skew;

    // Along the central line, from the grid's origin.
    private readonly double _distanceOfCentre;

    public Hotine(Ellipsoid ellipsoid, ProjectionParameters parameters)
        : base(ellipsoid, parameters.Origin.Latitude)
    {
        _alongLine = Complex.FromPolarCoordinates(1, parameters.Azimuth);
        _skew = Complex.FromPolarCoordinates(1, parameters.Skew);
        if (parameters.Method == ProjectionMethod.HotineFromEquator)
            _distanceOfCentre = Radius * Math.Atan(Math.Tan(TouchingOnSphere) / _alongLine.Real);
    }

    protected override Complex ToGrid(Complex fromPole) =>
        _skew * (_distanceOfCentre + 2 * Radius * Complex.Atan(fromPole / _alongLine));

    protected override Complex FromGrid(Complex grid) =>
        _alongLine * Complex.Tan((grid / _skew - _distanceOfCentre) / (2 * Radius));
}

/// <summary>The oblique cone of Czechia and Slovakia.</summary>
internal sealed class Krovak(Ellipsoid ellipsoid, ProjectionParameters parameters)
    : ObliqueMap(ellipsoid, parameters.Origin.Latitude, poleOnSphere: parameters.SecondParallel)
{
    private readonly double _opening = Math.Sin(parameters.FirstParallel);
    private readonly double _parallel = HalfTangentFromPole(parameters.FirstParallel);

    private double RadiusOfParallel => Radius / Math.Tan(parameters.FirstParallel);

    protected override Complex ToGrid(Complex fromPole) =>
        -RadiusOfParallel * Complex.Pow(-fromPole / _parallel, _opening);

    protected override Complex FromGrid(Complex grid) =>
        -_parallel * Complex.Pow(-grid / RadiusOfParallel, 1 / _opening);
}
