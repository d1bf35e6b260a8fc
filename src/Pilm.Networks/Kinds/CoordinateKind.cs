using System.Runtime.CompilerServices;
using Pilm.Model;
using Pilm.Networks.Geodesy;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Kinds;

/// <summary>A point's x, y or z, observed directly.</summary>
internal sealed class CoordinateKind(Axis axis)
    : ObservationKind(Names.Of(axis), (byte)(FirstNumber + (int)axis), pointCount: 1, Quantity.Length)
{
    public static readonly Equation OfHeight = Equation.OfHeights(new ScalarKind<AlongFirst>("z", 1));

    private const int FirstNumber = 13;

    private static readonly Equation OfX = new(new ScalarKind<AlongFirst>("x", 2), WriteInPlane);
    private static readonly Equation OfY = new(new ScalarKind<AlongSecond>("y", 2), WriteInPlane);

    public override Parts Needs(Layout layout) => layout.PlaceOf(axis) == Axis.Z ? Parts.Height : Parts.Plane;

    public override Equation OnFlatEarth(Layout layout) =>
        layout.PlaceOf(axis) switch
        {
            Axis.X => OfX,
            Axis.Y => OfY,
            Axis.Z => OfHeight,
        };

    public override Equation OnEllipsoid(Layout layout, Chart chart) =>
        axis == Axis.Z ? OfHeight : GridEquation.OfCoordinate(axis);

    public override Axis? ObservedAxis(Layout layout) => layout.PlaceOf(axis);

    public override void AddReduced(in Observation observation, ReducedObservations reduced) =>
        reduced.Coordinates.Add(
            new ReducedComponent(Observation.None, observation.From, reduced.Layout.PlaceOf(axis), observation.Value)
        );

    [MethodImpl(Hot)]
    private static void WriteInPlane(in Observation observation, ref TermWriter term)
    {
        term.AddPlanes(observation);
        double origin = observation.Kind == X || observation.Kind == MapX ? term.Origin.X : term.Origin.Y;
        term.SetReading(observation.Value - origin, 1 / observation.Sigma);
    }

    // Of a height, or of a position in the plane.
    private readonly record struct AlongFirst(double Value, double Weight) : IScalarResidual
    {
        [MethodImpl(Inline)]
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            gradient[^1] = 0;
            gradient[0] = Weight;
            return Weight * (x[0] - Value);
        }
    }

    private readonly record struct AlongSecond(double Value, double Weight) : IScalarResidual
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
