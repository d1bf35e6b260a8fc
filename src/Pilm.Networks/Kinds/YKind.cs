using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Networks.Geodesy;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Kinds;

/// <summary>A point's y, observed directly.</summary>
internal sealed class YKind() : ObservationKind("y", number: 14, pointCount: 1, Quantity.Length)
{
    private static readonly Equation InPlane = new(new ScalarKind<Residual>("y", 2), Write);

    public override Parts Needs(Layout layout) => Parts.Plane;

    public override Equation OnFlatEarth(Layout layout) => InPlane;

    public override Equation OnEllipsoid(Layout layout, Chart chart) => GridEquation.OfCoordinate(Axis.Y);

    public override Axis? ObservedAxis(Layout layout) => Axis.Y;

    public override void AddClues(in Observation observation, Clues clues) =>
        clues.Coordinates.Add(new CoordinateClue(observation.From, Axis.Y, observation.Value));

    [MethodImpl(Hot)]
    private static void Write(in Observation observation, ref TermWriter term)
    {
        term.AddPlanes(observation);
        term.SetReading(observation.Value - term.Origin.Y, 1 / observation.Sigma);
    }

    private readonly record struct Residual(double Value, double Weight) : IScalarResidual
    {
        [MethodImpl(Inline)]
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            gradient[1] = Weight;
            gradient[0] = 0;
            return Weight * (x[1] - Value);
        }
    }
}
