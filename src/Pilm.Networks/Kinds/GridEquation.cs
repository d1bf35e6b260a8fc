using System.Numerics;
using Pilm.Model;

namespace Pilm.Networks.Kinds;

/// <summary>
/// Grid coordinates and their differences, as equations in the chart's unknowns. The two planes are so nearly similar
/// that each point's tangent at its start serves: 100 m from there it is 0.05 mm off.
/// </summary>
internal static class GridEquation
{
    private static readonly ScalarKind<Coordinate> OfOne = new("grid-coordinate", 2);
    private static readonly ScalarKind<Difference> OfTwo = new("grid-difference", 2, 2);

    public static Equation OfCoordinate(Axis axis)
    {
        return new Equation(OfOne, Write);

        void Write(in Observation observation, ref TermWriter term)
        {
            term.AddPlanes(observation);
            var (offset, slope) = Tangent(observation.From, axis, term);
            term.Set(new Coordinate(observation.Value - offset, 1 / observation.Sigma, slope));
        }
    }

    public static Equation OfDifference(Axis axis)
    {
        return new Equation(OfTwo, Write);

        void Write(in Observation observation, ref TermWriter term)
        {
            term.AddPlanes(observation);
            var from = Tangent(observation.From, axis, term);
            var to = Tangent(observation.To, axis, term);
            double value = observation.Value - (to.Offset - from.Offset);
            term.Set(new Difference(value, 1 / observation.Sigma, from.Slope, to.Slope));
        }
    }

    // The coordinate is the offset plus the slope's dot product with the unknowns.
    private static (double Offset, Complex Slope) Tangent(int point, Axis axis, in TermWriter term)
    {
        Complex start = term.StartOf(point);
        Complex slope = term.Reference.PositionPerUnknown(start).Row(axis);
        double coordinate = new Coordinates(term.Network.Points[point].Position, 0)[axis];
        return (coordinate - slope.Real * start.Real - slope.Imaginary * start.Imaginary, slope);
    }

    private readonly record struct Coordinate(double Value, double Weight, Complex Slope) : IScalarResidual
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            gradient[1] = Weight * Slope.Imaginary;
            gradient[0] = Weight * Slope.Real;
            return Weight * (Slope.Real * x[0] + Slope.Imaginary * x[1] - Value);
        }
    }

    private readonly record struct Difference(double Value, double Weight, Complex FromSlope, Complex ToSlope)
        : IScalarResidual
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient) =>
            new Coordinate(Value, Weight, ToSlope).Evaluate(x[2..], gradient[2..])
            + new Coordinate(0, -Weight, FromSlope).Evaluate(x, gradient);
    }
}
