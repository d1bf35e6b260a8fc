using Pilm.Model;
using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Kinds;

/// <summary>The target's x less the station's.</summary>
internal sealed class DxKind() : ObservationKind("dx", number: 10, pointCount: 2, Quantity.Length)
{
    private static readonly Equation InPlane = Equation.OfPlanes(new ScalarKind<Residual>("dx", 2, 2));

    public override Axis? VectorAxis => Axis.X;

    public override Parts Needs(Layout layout) => layout == Layout.X ? Parts.Height : Parts.Plane;

    public override Equation OnFlatEarth(Layout layout) => layout == Layout.X ? DzKind.OfHeights : InPlane;

    public override Equation OnEllipsoid(Layout layout, Chart chart) => GridEquation.OfDifference(Axis.X);

    public override Axis? DifferencedAxis(Layout layout) => layout == Layout.X ? Axis.Z : Axis.X;

    public override void AddClues(in Observation observation, Clues clues)
    {
        if (clues.Layout == Layout.X)
            clues.Verticals.Add(observation);
        else
            clues.Components.Add(new ComponentClue(observation.From, observation.To, Axis.X, observation.Value));
    }

    private readonly record struct Residual(double Value, double Weight) : IScalarResidual
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            gradient[3] = 0;
            gradient[2] = Weight;
            gradient[1] = 0;
            gradient[0] = -Weight;
            return Weight * (x[2] - x[0] - Value);
        }
    }
}
