using Pilm.Model;
using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Kinds;

/// <summary>The target's z less the station's.</summary>
internal sealed class DzKind() : ObservationKind("dz", number: 12, pointCount: 2, Quantity.Length)
{
    public static readonly Equation OfHeights = Equation.OfHeights(new ScalarKind<Residual>("dz", 1, 1));

    public override Axis? VectorAxis => Axis.Z;

    public override Parts Needs(Layout layout) => Parts.Height;

    public override Equation OnFlatEarth(Layout layout) => OfHeights;

    public override Equation OnEllipsoid(Layout layout, Chart chart) => OfHeights;

    public override Axis? DifferencedAxis(Layout layout) => Axis.Z;

    public override void AddClues(in Observation observation, Clues clues) => clues.Verticals.Add(observation);

    private readonly record struct Residual(double Value, double Weight) : IScalarResidual
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            gradient[1] = Weight;
            gradient[0] = -Weight;
            return Weight * (x[1] - x[0] - Value);
        }
    }
}
