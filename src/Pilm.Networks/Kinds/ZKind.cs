using Pilm.Model;
using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Kinds;

/// <summary>A point's height, observed directly.</summary>
internal sealed class ZKind() : ObservationKind("z", number: 15, pointCount: 1, Quantity.Length)
{
    public static readonly Equation OfHeight = Equation.OfHeights(new ScalarKind<Residual>("z", 1));

    public override Parts Needs(Layout layout) => Parts.Height;

    public override Equation OnFlatEarth(Layout layout) => OfHeight;

    public override Equation OnEllipsoid(Layout layout, Chart chart) => OfHeight;

    public override Axis? ObservedAxis(Layout layout) => Axis.Z;

    public override void AddClues(in Observation observation, Clues clues) =>
        clues.Coordinates.Add(new CoordinateClue(observation.From, Axis.Z, observation.Value));

    private readonly record struct Residual(double Value, double Weight) : IScalarResidual
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            gradient[0] = Weight;
            return Weight * (x[0] - Value);
        }
    }
}
