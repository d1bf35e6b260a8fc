using System.Numerics;

namespace Pilm.Networks.Geodesy;

/// <summary>
/// A double projection: onto Gauss's conformal sphere, and from there about a pole of its own on the central meridian.
/// Between the two steps, a place is the tangent of half its angle from that pole, with north along the real axis.
/// </summary>
internal abstract class ObliqueMap : IConformalMap
{
    private readonly double _exponent;
    private readonly double _shift;

    // The tangent of half the oblique pole's colatitude.
    private readonly double _pole;

    /// <param name="ellipsoid">What is projected.</param>
    /// <param name="touching">The latitude at which the sphere fits it.</param>
    /// <param name="poleOnSphere">The oblique pole's latitude. By default that same place.</param>
    protected ObliqueMap(Ellipsoid ellipsoid, double touching, double? poleOnSphere = null)
    {
        double secondEccentricity = ellipsoid.SquaredEccentricity / (1 - ellipsoid.SquaredEccentricity);
        _exponent = Math.Sqrt(1 + secondEccentricity * Math.Pow(Math.Cos(touching), 4));
        double touchingOnSphere = Math.Asin(Math.Sin(touching) / _exponent);
        _shift = Math.Asinh(Math.Tan(touchingOnSphere)) - _exponent * ellipsoid.IsometricLatitude(touching);
        _pole = HalfTangentFromPole(poleOnSphere ?? touchingOnSphere);
        Radius = ellipsoid.MeanRadius(touching);
    }

    protected double Radius { get; }

    public Complex Forward(Complex isometric)
    {
        Complex fromNorthPole = Complex.Exp(-(_exponent * isometric + _shift));
        return ToGrid(Turn(fromNorthPole));
    }

    public Complex Inverse(Complex grid) => (-Complex.Log(Turn(FromGrid(grid))) - _shift) / _exponent;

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

/// <summary>As in Switzerland and Hungary.</summary>
internal sealed class SwissMercator(Ellipsoid ellipsoid, ProjectionParameters parameters)
    : ObliqueMap(ellipsoid, parameters.Origin.Latitude)
{
    protected override Complex ToGrid(Complex fromPole) => Radius * Complex.Log((1 + fromPole) / (1 - fromPole));

    protected override Complex FromGrid(Complex grid) => Complex.Tanh(grid / (2 * Radius));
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
