using Pilm.Model;
using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Kinds;

/// <summary>The target's x, y or z less the station's.</summary>
internal sealed class ComponentKind(Axis axis)
    : ObservationKind($"d{Names.Of(axis)}", (byte)(FirstNumber + (int)axis), pointCount: 2, Quantity.Length)
{
    public static readonly Equation OfHeights = Equation.OfHeights(new ScalarKind<AlongFirst>("dz", 1, 1));

    private const int FirstNumber = 10;

    private static readonly Equation OfX = Equation.OfPlanes(new ScalarKind<AlongFirst>("dx", 2, 2));
    private static readonly Equation OfY = Equation.OfPlanes(new ScalarKind<AlongSecond>("dy", 2, 2));

    public override Axis? VectorAxis => axis;

    public override Parts Needs(Layout layout) => layout.PlaceOf(axis) == Axis.Z ? Parts.Height : Parts.Plane;

    public override Equation OnFlatEarth(Layout layout) =>
        layout.PlaceOf(axis) switch
        {
            Axis.X => OfX,
            Axis.Y => OfY,
            Axis.Z => OfHeights,
        };

    public override Equation OnEllipsoid(Layout layout, Chart chart) =>
        axis == Axis.Z ? OfHeights : GridEquation.OfDifference(axis);

    public override Axis? DifferencedAxis(Layout layout) => layout.PlaceOf(axis);

    public override void AddReduced(in Observation observation, ReducedObservations reduced)
    {
        if (reduced.Layout.PlaceOf(axis) == Axis.Z)
            reduced.Verticals.Add(observation);
        else
            reduced.Components.Add(new ReducedComponent(observation.From, observation.To, axis, observation.Value));
    }

    // Of two heights, or of two positions in the plane.
    private readonly record struct AlongFirst(double Value, double Weight) : IScalarResidual
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            int target = x.Length / 2;
            gradient.Clear();
            gradient[target] = Weight;
            gradient[0] = -Weight;
            return Weight * (x[target] - x[0] - Value);
        }
    }

    private readonly record struct AlongSecond(double Value, double Weight) : IScalarResidual
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            gradient.Clear();
            gradient[3] = Weight;
            gradient[1] = -Weight;
            return Weight * (x[3] - x[1] - Value);
        }
    }
}
