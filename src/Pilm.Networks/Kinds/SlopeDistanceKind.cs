using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Model.Derivatives;
using Pilm.Networks.Geodesy;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Kinds;

/// <summary>The distance in space from the instrument to the target.</summary>
internal sealed class SlopeDistanceKind() : ObservationKind("slope-distance", number: 9, pointCount: 2, Quantity.Length)
{
    public static readonly Equation InSpace = new(new ScalarKind<Residual>("slope-distance", 2, 2, 1, 1), Write);

    public override DistanceType DistanceType => DistanceType.Spatial;

    public override bool CanBeNegative => false;

    public override Parts Needs(Layout layout) => Parts.Both;

    public override Equation OnFlatEarth(Layout layout) => InSpace;

    public override Equation OnEllipsoid(Layout layout, Chart chart) =>
        LineKind<SpatialResidual>.On("spatial-distance", chart, OnChart);

    public override void AddReduced(in Observation observation, ReducedObservations reduced) =>
        reduced.Distances.Add(observation);

    [MethodImpl(Hot)]
    private static void Write(in Observation observation, ref TermWriter term)
    {
        term.AddSlopingSight(observation);
        term.Set(new Residual(observation.Value, 1 / observation.Sigma, term.Network.HeightOffsetOf(observation)));
    }

    // As DynAdjust has it, the whole height offset lies along the instrument's normal. That errs by 0.16 ppm for each
    // metre of the target's height.
    private static SpatialResidual OnChart(in Observation distance, in TermWriter term)
    {
        EndHeights geoid = term.GeoidHeightsOf(distance);
        EndHeights ends = geoid with { From = geoid.From - term.Network.HeightOffsetOf(distance) };
        return new SpatialResidual(distance.Value, 1 / distance.Sigma, ends);
    }

    private readonly record struct Residual(double Value, double Weight, double HeightOffset) : IScalarResidual
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            var sight = new Sight(x, 0, 2);
            double rise = Sight.Rise(x, HeightOffset);
            double length = Math.Sqrt(sight.SquaredLength + rise * rise);
            var (alongX, alongY) = sight.Over(length);
            Sight.SetPlaneGradient(gradient, Weight * alongX, Weight * alongY);
            Sight.SetHeightGradient(gradient, length > 0 ? Weight * rise / length : 0);
            return Weight * (length - Value);
        }
    }

    private readonly record struct SpatialResidual(double Value, double Weight, EndHeights Ends) : ILineResidual
    {
        // Coincident points get a direction, so that they can part.
        public double Evaluate(in Coordinates line, out Coordinates gradient)
        {
            double length = line.Norm();
            gradient = length > 0 ? Weight / length * line : Weight * Triple<Plain>.ArbitraryDirection;
            return Weight * (length - Value);
        }
    }
}
