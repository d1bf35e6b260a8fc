using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Kinds;

/// <summary>A distance that has been reduced to the ellipsoid or to sea level, and so takes no heights.</summary>
internal abstract class ReducedDistanceKind(string name, byte number)
    : GeodeticKind(name, number, pointCount: 2, Quantity.Length)
{
    public override ObservationKind Counterpart => Distance;

    public override bool IsReducedDistance => true;

    public override DistanceType DistanceType => DistanceType.Horizontal;

    public override bool CanBeNegative => false;

    private protected static Equation EquationOf<TResidual>(string name, Chart chart, WriteTerm write)
        where TResidual : unmanaged, ISpatialResidual => new(new SpatialKind<TResidual>(name, [2, 2], chart), write);

    private protected static (Mark<T> From, Mark<T> To) Ends<T>(Chart chart, ReadOnlySpan<T> x)
        where T : struct, IReal<T> => (new Mark<T>(chart, x[0], x[1], 0), new Mark<T>(chart, x[2], x[3], 0));

    // The radii change an arc so little that their own derivatives do not count.
    private protected static double MeanLatitude<T>(Chart chart, in Mark<T> from, in Mark<T> to)
        where T : struct, IReal<T> => (from.Latitude(chart).Value + to.Latitude(chart).Value) / 2;

    private protected static T ArcOver<T>(T chord, double radius)
        where T : struct, IReal<T>
    {
        double halfAngle = Math.Asin(Math.Min(1, chord.Value / (2 * radius)));
        return T.Chain(chord, 2 * radius * halfAngle, 1 / Math.Cos(halfAngle));
    }
}

/// <summary>The straight line between two points' feet on the ellipsoid.</summary>
internal sealed class ChordKind() : ReducedDistanceKind("ellipsoid-chord", number: 18)
{
    public override Equation OnEllipsoid(Layout layout, Chart chart) =>
        EquationOf<Residual>(Name, chart, Equation.WritePlanes);

    private readonly record struct Residual(double Value, double Weight) : ISpatialResidual
    {
        public T Evaluate<T>(Chart chart, ReadOnlySpan<T> x)
            where T : struct, IReal<T>
        {
            var (from, to) = Ends(chart, x);
            return Weight * ((to.Foot - from.Foot).Length - Value);
        }
    }
}

/// <summary>The arc over that chord, at the ellipsoid's curvature in its azimuth.</summary>
internal sealed class EllipsoidArcKind() : ReducedDistanceKind("ellipsoid-arc", number: 19)
{
    public override Equation OnEllipsoid(Layout layout, Chart chart) =>
        EquationOf<Residual>(Name, chart, Equation.WritePlanes);

    private readonly record struct Residual(double Value, double Weight) : ISpatialResidual
    {
        public T Evaluate<T>(Chart chart, ReadOnlySpan<T> x)
            where T : struct, IReal<T>
        {
            var (from, to) = Ends(chart, x);
            Triple<T> chord = from.SightTo(to);
            double latitude = MeanLatitude(chart, from, to);
            var (sine, cosine) = Math.SinCos(from.AzimuthOf(chord, chart).Value);
            double curvature =
                cosine * cosine / chart.Ellipsoid.MeridianRadius(latitude)
                + sine * sine / chart.Ellipsoid.PrimeVerticalRadius(latitude);
            return Weight * (ArcOver(chord.Length, 1 / curvature) - Value);
        }
    }
}

/// <summary>The arc between two points' feet on the geoid, at the earth's mean curvature there.</summary>
internal sealed class SeaLevelArcKind() : ReducedDistanceKind("sea-level-arc", number: 20)
{
    public override Equation OnEllipsoid(Layout layout, Chart chart) => EquationOf<Residual>(Name, chart, Write);

    private static void Write(in Observation observation, ref TermWriter term)
    {
        term.AddPlanes(observation);
        term.Set(new Residual(observation.Value, 1 / observation.Sigma, term.GeoidHeightsOf(observation)));
    }

    private readonly record struct Residual(double Value, double Weight, EndHeights Geoid) : ISpatialResidual
    {
        public T Evaluate<T>(Chart chart, ReadOnlySpan<T> x)
            where T : struct, IReal<T>
        {
            var (from, to) = Ends(chart, x);
            double radius = chart.Ellipsoid.MeanRadius(MeanLatitude(chart, from, to));
            double stretch = Math.Sqrt((1 + Geoid.From / radius) * (1 + Geoid.To / radius));
            var chord = new Triple<T>(stretch * (to.Foot - from.Foot).Length, 0, Geoid.To - Geoid.From);
            return Weight * (ArcOver(chord.Length, radius + (Geoid.From + Geoid.To) / 2) - Value);
        }
    }
}
