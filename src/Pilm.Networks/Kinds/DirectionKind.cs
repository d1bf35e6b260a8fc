using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Networks.Geodesy;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Kinds;

/// <summary>A reading of the horizontal circle: a bearing less the orientation of its set.</summary>
internal sealed class DirectionKind()
    : ObservationKind("direction", number: 6, pointCount: 2, Quantity.Angle),
        IReadInSets
{
    private static readonly Equation InPlane = new(new ScalarKind<Residual>("direction", 2, 2, 1), Write);

    public override Equation OnFlatEarth(Layout layout) => InPlane;

    public override Equation OnEllipsoid(Layout layout, Chart chart) => OnMarks("spatial-direction", chart, InSpace);

    public override void AddReduced(in Observation observation, ReducedObservations reduced)
    {
        var zero = Aim.ZeroOf(observation.Set);
        var target = Aim.Target(observation.To);
        reduced.Turns.Add(
            new ReducedTurn(observation.From, zero, target, reduced.Axes.Sense * observation.Value, reduced.Row)
        );
    }

    public double OrientationFrom(in Observation reading, Network network)
    {
        double bearing = network.Earth.Bearing(network.Points[reading.From], network.Points[reading.To]);
        return bearing - network.Axes.Sense * reading.Value;
    }

    [MethodImpl(Hot)]
    private static void Write(in Observation observation, ref TermWriter term)
    {
        term.AddPlanes(observation);
        term.AddOrientation(observation);
        term.SetHorizontalAngle(term.Axes.Sense * observation.Value, observation.Sigma);
    }

    private static SpatialResidual InSpace(in Observation reading, in TermWriter term) =>
        new(reading.Value, 1 / reading.Sigma, term.PlumbLineAt(reading.From), term.GeoidAt(reading.To).Height);

    private readonly record struct Residual(double Value, double Weight) : IScalarResidual
    {
        [MethodImpl(Inline)]
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            double orientation = x[4];
            gradient[4] = -Weight;
            return new AzimuthKind.Residual(Value + orientation, Weight).Evaluate(x, gradient);
        }
    }

    private readonly record struct SpatialResidual(double Value, double Weight, PlumbLine Station, double TargetGeoid)
        : ISpatialResidual
    {
        public T Evaluate<T>(Chart chart, ReadOnlySpan<T> x)
            where T : struct, IReal<T>
        {
            Triple<T> sight = Mark.Of(chart, x, 0, Station.GeoidHeight).SightTo(Mark.Of(chart, x, 1, TargetGeoid));
            T orientation = x[^1];
            return Weight * Angles.Wrap(orientation + Station.Reading(sight) - Value);
        }
    }
}
