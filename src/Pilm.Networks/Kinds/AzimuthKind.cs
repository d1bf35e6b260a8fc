using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Networks.Geodesy;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Kinds;

/// <summary>The horizontal angle from north to a sight.</summary>
internal sealed class AzimuthKind() : ObservationKind("azimuth", number: 5, pointCount: 2, Quantity.Angle)
{
    public const string NameInSpace = "spatial-azimuth";

    private static readonly Equation InPlane = new(new ScalarKind<Residual>("bearing", 2, 2), Write);

    /// <summary>About the ellipsoid's normal.</summary>
    public static SpatialResidual InSpace(in Observation azimuth, in TermWriter term)
    {
        var (station, target) = term.GeoidHeightsOf(azimuth);
        return new SpatialResidual(azimuth.Value, 1 / azimuth.Sigma, new PlumbLine(station), EastDeflection: 0, target);
    }

    public override Equation OnFlatEarth(Layout layout) => InPlane;

    public override Equation OnEllipsoid(Layout layout, Chart chart) => OnMarks(NameInSpace, chart, InSpace);

    public override void AddReduced(in Observation observation, ReducedObservations reduced) =>
        reduced.Bearings.Add(
            new ReducedBearing(observation.From, observation.To, reduced.Axes.BearingOf(observation.Value), reduced.Row)
        );

    [MethodImpl(Hot)]
    private static void Write(in Observation observation, ref TermWriter term)
    {
        term.AddPlanes(observation);
        term.SetHorizontalAngle(term.Axes.BearingOf(observation.Value), observation.Sigma);
    }

    internal readonly record struct Residual(double Value, double Weight) : IScalarResidual
    {
        [MethodImpl(Inline)]
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            var sight = new Sight(x, 0, 2);
            var (byX, byY) = sight.BearingGradient(Weight);
            Sight.SetPlaneGradient(gradient, byX, byY);
            return Weight * Angles.Wrap(Math.Atan2(sight.Y, sight.X) - Value);
        }
    }

    internal readonly record struct SpatialResidual(
        double Value,
        double Weight,
        PlumbLine Station,
        double EastDeflection,
        double TargetGeoid
    ) : ISpatialResidual
    {
        public T Evaluate<T>(Chart chart, ReadOnlySpan<T> x)
            where T : struct, IReal<T>
        {
            Mark<T> station = Mark.Of(chart, x, 0, Station.GeoidHeight);
            Triple<T> sight = station.SightTo(Mark.Of(chart, x, 1, TargetGeoid));
            T latitude = station.Latitude(chart);
            T laplaceTerm = EastDeflection * Real.Sin(latitude) / Real.Cos(latitude);
            return Weight * Angles.Wrap(station.AzimuthOf(sight, chart) + Station.Turn(sight) + laplaceTerm - Value);
        }
    }
}
