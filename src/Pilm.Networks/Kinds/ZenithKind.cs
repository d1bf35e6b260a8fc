using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Networks.Geodesy;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Kinds;

/// <summary>The angle down from the vertical. Over half a turn, it is a reading in the second face.</summary>
internal sealed class ZenithKind() : ObservationKind("zenith", number: 7, pointCount: 2, Quantity.Angle), IVerticalAngle
{
    private static readonly Equation InSpace = new(new ScalarKind<Residual>("zenith", 2, 2, 1, 1), Write);

    // Trigonometric levelling needs the lengths of its sights, but says next to nothing about them.
    public override bool CanRestOnUnusedPlane => true;

    public override bool CanBeNegative => false;

    public override Parts Needs(Layout layout) => Parts.Both;

    public override Equation OnFlatEarth(Layout layout) => InSpace;

    public override Equation OnEllipsoid(Layout layout, Chart chart) => OnMarks("spatial-zenith", chart, OnChart);

    public override string? FaultOf(double value) =>
        value < 0
            ? "a zenith angle cannot be negative. For an angle from the horizon, use the kind vertical-angle."
            : null;

    public override void AddReduced(in Observation observation, ReducedObservations reduced) =>
        reduced.Verticals.Add(observation);

    public ZenithReading ZenithOf(double value) => ZenithReading.OnCircle(value, sense: 1);

    public override double MetresPerUnit(in Observation observation, Network network)
    {
        double rise = network.Points[observation.To].Z - network.Points[observation.From].Z;
        return double.Hypot(network.HorizontalLengthOf(observation), rise);
    }

    [MethodImpl(Hot)]
    private static void Write(in Observation observation, ref TermWriter term)
    {
        term.AddSlopingSight(observation);
        var (value, weight) = InFirstFace(observation);
        term.Set(new Residual(value, weight, term.Network.HeightOffsetOf(observation), term.Network.SightBend));
    }

    private static SpatialResidual OnChart(in Observation zenith, in TermWriter term)
    {
        double targetHeight = term.Network.TargetHeightOf(zenith);
        double instrumentHeight = targetHeight - term.Network.HeightOffsetOf(zenith);
        EndHeights geoid = term.GeoidHeightsOf(zenith);
        PlumbLine instrument = term.PlumbLineAt(zenith.From) with { GeoidHeight = geoid.From + instrumentHeight };
        var (value, weight) = InFirstFace(zenith);
        return new SpatialResidual(value, weight, instrument, geoid.To + targetHeight, term.Network.SightBend);
    }

    [MethodImpl(Inline)]
    private static (double Value, double Weight) InFirstFace(in Observation reading)
    {
        var zenith = ZenithReading.Of(reading);
        return (zenith.Angle, zenith.Sense / reading.Sigma);
    }

    private readonly record struct Residual(double Value, double Weight, double HeightOffset, double Bend)
        : IScalarResidual
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            var sight = new Sight(x, 0, 2);
            double rise = Sight.Rise(x, HeightOffset);
            double level = Math.Sqrt(sight.SquaredLength);
            double squaredLength = sight.SquaredLength + rise * rise;
            double scale = squaredLength > 0 ? Weight / squaredLength : 0;
            var (alongX, alongY) = sight.Over(level);
            double byLevel = scale * rise + Weight * Bend;
            Sight.SetPlaneGradient(gradient, byLevel * alongX, byLevel * alongY);
            Sight.SetHeightGradient(gradient, -scale * level);
            return Weight * (Math.Atan2(level, rise) + Bend * level - Value);
        }
    }

    private readonly record struct SpatialResidual(
        double Value,
        double Weight,
        PlumbLine Instrument,
        double TargetBase,
        double Bend
    ) : ISpatialResidual
    {
        public T Evaluate<T>(Chart chart, ReadOnlySpan<T> x)
            where T : struct, IReal<T>
        {
            Triple<T> sight = Mark.Of(chart, x, 0, Instrument.GeoidHeight).SightTo(Mark.Of(chart, x, 1, TargetBase));
            T level = sight.LevelLength;
            T fromNormal = new Triple<T>(sight.Z, level, 0).Bearing;
            return Weight * (fromNormal - Instrument.Lean(sight, level) + Bend * level - Value);
        }
    }
}
