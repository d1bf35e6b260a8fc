using System.Runtime.CompilerServices;
using Pilm.Model;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Kinds;

/// <summary>A reading of the horizontal circle: a bearing less the orientation of its set.</summary>
internal sealed class DirectionKind()
    : ObservationKind("direction", number: 6, pointCount: 2, Quantity.Angle),
        IReadInSets
{
    private static readonly Equation InPlane = new(new ScalarKind<Residual>("direction", 2, 2, 1), Write);

    public override Parts Needs(Layout layout) => Parts.Plane;

    public override Equation OnFlatEarth(Layout layout) => InPlane;

    public override void AddClues(in Observation observation, Clues clues)
    {
        var zero = Aim.ZeroOf(observation.Set);
        var target = Aim.Target(observation.To);
        clues.Turns.Add(new TurnClue(observation.From, zero, target, clues.Axes.Sense * observation.Value));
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
}
