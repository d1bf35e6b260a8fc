using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Networks.Geodesy;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Kinds;

/// <summary>A point's x, observed directly.</summary>
internal sealed class XKind() : ObservationKind("x", number: 13, pointCount: 1, Quantity.Length)
{
    private static readonly Equation InPlane = new(new ScalarKind<Residual>("x", 2), Write);

    public override Parts Needs(Layout layout) => layout == Layout.X ? Parts.Height : Parts.Plane;

    public override Equation OnFlatEarth(Layout layout) => layout == Layout.X ? ZKind.OfHeight : InPlane;

    public override Equation OnEllipsoid(Layout layout, Chart chart) => GridEquation.OfCoordinate(Axis.X);

    public override Axis? ObservedAxis(Layout layout) => AxisIn(layout);

    public override void AddClues(in Observation observation, Clues clues) =>
        clues.Coordinates.Add(new CoordinateClue(observation.From, AxisIn(clues.Layout), observation.Value));

    private static Axis AxisIn(Layout layout) => layout == Layout.X ? Axis.Z : Axis.X;

    [MethodImpl(Hot)]
    private static void Write(in Observation observation, ref TermWriter term)
    {
        term.AddPlanes(observation);
        term.SetReading(observation.Value - term.Origin.X, 1 / observation.Sigma);
    }

    private readonly record struct Residual(double Value, double Weight) : IScalarResidual
    {
        [MethodImpl(Inline)]
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            gradient[1] = 0;
            gradient[0] = Weight;
            return Weight * (x[0] - Value);
        }
    }
}
