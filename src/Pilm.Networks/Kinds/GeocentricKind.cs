using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Kinds;

/// <summary>One geocentric component of what GNSS gives.</summary>
internal abstract class GeocentricKind(string name, byte number, int pointCount, Axis axis)
    : GeodeticKind(name, number, pointCount, Quantity.Length)
{
    public Axis Axis { get; } = axis;

    // Only the three together say anything about east, north or up.
    public override bool SharesValue => false;

    // The axes are no properties of the receiver.
    public override ObservationKind VarianceGroup => All[Number - (int)Axis];

    public override Parts Needs(Layout layout) => Parts.Both;

    private protected Coordinates AxisIn(Chart chart) => chart.Frame.ToLocal(Coordinates.Unit(Axis));
}

/// <summary>The target's geocentric coordinate less the station's.</summary>
internal sealed class BaselineKind(Axis axis)
    : GeocentricKind($"geocentric-d{Names.Of(axis)}", (byte)(FirstNumber + (int)axis), pointCount: 2, axis)
{
    private const int FirstNumber = 27;

    public override ObservationKind Counterpart => Differencing(Axis);

    public override Axis? VectorAxis => Axis;

    public override Equation OnEllipsoid(Layout layout, Chart chart)
    {
        Coordinates direction = AxisIn(chart);
        return LineKind<Residual>.On("baseline", chart, InSpace);

        Residual InSpace(in Observation observation, in TermWriter term) =>
            new(observation.Value, 1 / observation.Sigma, term.GeoidHeightsOf(observation), direction);
    }

    private readonly record struct Residual(double Value, double Weight, EndHeights Ends, Coordinates Direction)
        : ILineResidual
    {
        public double Evaluate(in Coordinates line, out Coordinates gradient)
        {
            gradient = Weight * Direction;
            return Weight * (line.Dot(Direction) - Value);
        }
    }
}

/// <summary>A point's geocentric coordinate.</summary>
internal sealed class PositionKind(Axis axis)
    : GeocentricKind($"geocentric-{Names.Of(axis)}", (byte)(FirstNumber + (int)axis), pointCount: 1, axis)
{
    private const int FirstNumber = 30;

    public override ObservationKind Counterpart => Observing(Axis);

    public override Equation OnEllipsoid(Layout layout, Chart chart)
    {
        return OnMarks("position", chart, InSpace);

        Residual InSpace(in Observation observation, in TermWriter term)
        {
            double geoidHeight = term.GeoidAt(observation.From).Height;
            double fromCentre = observation.Value - chart.Origin[Axis];
            return new Residual(fromCentre, 1 / observation.Sigma, geoidHeight, AxisIn(chart));
        }
    }

    /// <summary>The value counts from the chart's centre, and the direction is in its horizon.</summary>
    internal readonly record struct Residual(double Value, double Weight, double GeoidHeight, Coordinates Direction)
        : ISpatialResidual
    {
        public T Evaluate<T>(Chart chart, ReadOnlySpan<T> x)
            where T : struct, IReal<T> => Weight * (Mark.Of(chart, x, 0, GeoidHeight).Position.Dot(Direction) - Value);
    }
}
