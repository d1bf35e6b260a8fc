using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Kinds;

/// <summary>A point's latitude or longitude: of the ellipsoid's normal, or of the plumb line.</summary>
internal abstract class GeographicKind(string name, byte number)
    : GeodeticKind(name, number, pointCount: 1, Quantity.Angle)
{
    public override bool SharesValue => false;

    // For a longitude, as at the equator.
    public override double MetresPerUnit(in Observation observation, Network network) => Ellipsoid.Grs80.SemiMajorAxis;

    /// <summary>The part of the deflection of the vertical that is in the reading.</summary>
    private protected virtual double DeflectionOf(GeoidValue geoid) => 0;

    private protected void Write(in Observation observation, ref TermWriter term)
    {
        term.AddPlanes(observation);
        term.Set(new Reading(observation.Value, 1 / observation.Sigma, DeflectionOf(term.GeoidAt(observation.From))));
    }

    private protected readonly record struct Reading(double Value, double Weight, double Deflection);
}

internal class LatitudeKind(string name, byte number) : GeographicKind(name, number)
{
    public LatitudeKind()
        : this("latitude", number: 23) { }

    public override ObservationKind Counterpart => Y;

    public override string? FaultOf(double value) =>
        Math.Abs(value) > Math.PI / 2 ? "the latitude is over 90 degrees. It comes before the longitude." : null;

    public override Equation OnEllipsoid(Layout layout, Chart chart) =>
        new(new SpatialKind<Residual>("latitude", [2], chart), Write);

    private readonly record struct Residual(Reading Read) : ISpatialResidual
    {
        public T Evaluate<T>(Chart chart, ReadOnlySpan<T> x)
            where T : struct, IReal<T> =>
            Read.Weight * (new Mark<T>(chart, x[0], x[1], 0).Latitude(chart) + Read.Deflection - Read.Value);
    }
}

internal class LongitudeKind(string name, byte number) : GeographicKind(name, number)
{
    public LongitudeKind()
        : this("longitude", number: 24) { }

    public override ObservationKind Counterpart => X;

    public override Equation OnEllipsoid(Layout layout, Chart chart) =>
        new(new SpatialKind<Residual>("longitude", [2], chart), Write);

    private readonly record struct Residual(Reading Read) : ISpatialResidual
    {
        public T Evaluate<T>(Chart chart, ReadOnlySpan<T> x)
            where T : struct, IReal<T>
        {
            var mark = new Mark<T>(chart, x[0], x[1], 0);
            T deflection = Read.Deflection / Real.Cos(mark.Latitude(chart));
            return Read.Weight * Angles.Wrap(mark.Longitude(chart) + deflection - Read.Value);
        }
    }
}

internal sealed class AstronomicLatitudeKind() : LatitudeKind("astronomic-latitude", number: 25)
{
    private protected override double DeflectionOf(GeoidValue geoid) => geoid.NorthDeflection;
}

internal sealed class AstronomicLongitudeKind() : LongitudeKind("astronomic-longitude", number: 26)
{
    private protected override double DeflectionOf(GeoidValue geoid) => geoid.EastDeflection;
}
