using System.Numerics;

namespace Pilm.Networks.Geodesy;

/// <summary>Lambert's conformal conic projection. The polar stereographic one is its cone laid flat.</summary>
internal sealed class ConformalCone : ConformalMap
{
    /// <summary>In radians. Closer parallels are one, on which the cone touches.</summary>
    public const double SameParallel = 1e-9;

    // The angle at the apex for each radian of longitude. It and the radii are negative in the south.
    private readonly double _opening;
    private readonly double _radiusOfEquator;
    private readonly double _radiusOfOrigin;

    public ConformalCone(Ellipsoid ellipsoid, ProjectionParameters parameters)
        : base(ellipsoid)
    {
        double parallel = parameters.FirstParallel;
        _opening =
            parameters.Method == ProjectionMethod.PolarStereographic
                ? Math.CopySign(1, parallel)
                : OpeningOf(ellipsoid, parallel, parameters.SecondParallel);
        double radiusOfParallel = ellipsoid.RadiusOfParallel(parallel) / _opening;
        _radiusOfEquator = radiusOfParallel * Math.Exp(_opening * ellipsoid.IsometricLatitude(parallel));
        _radiusOfOrigin =
            _radiusOfEquator * Math.Exp(-_opening * ellipsoid.IsometricLatitude(parameters.Origin.Latitude));
    }

    protected override Complex FromIsometric(Complex isometric) =>
        _radiusOfOrigin - _radiusOfEquator * Complex.Exp(-_opening * isometric);

    // Part by part, since the logarithm is infinite at the apex.
    protected override Complex ToIsometric(Complex grid)
    {
        Complex fromApex = (_radiusOfOrigin - grid) / _radiusOfEquator;
        return new Complex(-Math.Log(fromApex.Magnitude) / _opening, -fromApex.Phase / _opening);
    }

    private static double OpeningOf(Ellipsoid ellipsoid, double first, double second)
    {
        if (Math.Abs(first - second) < SameParallel)
            return Math.Sin(first);
        double shrinking = Math.Log(ellipsoid.RadiusOfParallel(first) / ellipsoid.RadiusOfParallel(second));
        return shrinking / (ellipsoid.IsometricLatitude(second) - ellipsoid.IsometricLatitude(first));
    }
}
