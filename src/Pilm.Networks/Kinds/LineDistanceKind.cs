using Pilm.Model;

namespace Pilm.Networks.Kinds;

/// <summary>An offset without its sign.</summary>
internal sealed class LineDistanceKind() : ObservationKind("line-distance", number: 4, pointCount: 3, Quantity.Length)
{
    private static readonly Equation InPlane = Equation.OfPlanes(new ScalarKind<Residual>("line-distance", 2, 2, 2));

    public override Parts Needs(Layout layout) => Parts.Plane;

    public override Equation OnFlatEarth(Layout layout) => InPlane;

    // The point may lie on either side, so this starts nothing.
    public override void AddClues(in Observation observation, Clues clues) { }

    private readonly record struct Residual(double Value, double Weight) : IScalarResidual
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            double offset = new OffsetKind.Residual(0, Weight).Evaluate(x, gradient);
            if (offset < 0)
            {
                foreach (ref double slope in gradient)
                    slope = -slope;
            }
            return Math.Abs(offset) - Weight * Value;
        }
    }
}
