using Pilm.Model;
using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Kinds;

/// <summary>The target's y less the station's.</summary>
internal sealed class DyKind() : ObservationKind("dy", number: 11, pointCount: 2, Quantity.Length)
{
    private static readonly Equation InPlane = Equation.OfPlanes(new ScalarKind<Residual>("dy", 2, 2));

    public override Axis? VectorAxis => Axis.Y;

    public override Parts Needs(Layout layout) => Parts.Plane;

    public override Equation OnFlatEarth(Layout layout) => InPlane;

    public override Equation OnEllipsoid(Layout layout, Chart chart) => GridEquation.OfDifference(Axis.Y);

    public override Axis? DifferencedAxis(Layout layout) => Axis.Y;

    public override void AddClues(in Observation observation, Clues clues) =>
        clues.Components.Add(new ComponentClue(observation.From, observation.To, Axis.Y, observation.Value));

    private readonly record struct Residual(double Value, double Weight) : IScalarResidual
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            gradient[3] = Weight;
            gradient[2] = 0;
            gradient[1] = -Weight;
            gradient[0] = 0;
            return Weight * (x[3] - x[1] - Value);
        }
    }
}
