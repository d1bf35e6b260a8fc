using System.Numerics;
using Pilm.Model;

namespace Pilm.Networks.Kinds;

/// <summary>
/// Grid coordinates and their differences, as equations in the chart's unknowns. The two planes are so nearly similar
/// that each point's tangent at its start serves: 100 m from there it is 0.05 mm off.
/// </summary>
internal static class GridEquation
{
    public static readonly Equation OfBearing = new(new ScalarKind<Bearing>("grid-bearing", 2, 2), WriteBearing);

    private static readonly ScalarKind<Coordinate> OfOne = new("grid-coordinate", 2);
    private static readonly ScalarKind<Component> OfTwo = new("grid-difference", 2, 2);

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
            term.Set(ComponentOf(observation, axis, observation.Value, 1 / observation.Sigma, term));
        }
    }

    private static void WriteBearing(in Observation observation, ref TermWriter term)
    {
        term.AddPlanes(observation);
        double bearing = term.Axes.BearingOf(observation.Value);
        Component alongX = ComponentOf(observation, Axis.X, value: 0, weight: 1, term);
        Component alongY = ComponentOf(observation, Axis.Y, value: 0, weight: 1, term);
        term.Set(new Bearing(bearing, term.Axes.Sense / observation.Sigma, alongX, alongY));
    }

    private static Component ComponentOf(
        in Observation line,
        Axis axis,
        double value,
        double weight,
        in TermWriter term
    )
    {
        var from = Tangent(line.From, axis, term);
        var to = Tangent(line.To, axis, term);
        return new Component(value - (to.Offset - from.Offset), weight, from.Slope, to.Slope);
    }

    // The coordinate is the offset plus the slope's dot product with the unknowns.
    private static (double Offset, Complex Slope) Tangent(int point, Axis axis, in TermWriter term)
    {
        Complex start = term.StartOf(point);
        Complex slope = term.Reference.PositionPerUnknown(start).Row(axis);
        double coordinate = term.Network.Points[point].Coordinates[axis];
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

    private readonly record struct Component(double Value, double Weight, Complex FromSlope, Complex ToSlope)
        : IScalarResidual
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient) =>
            new Coordinate(Value, Weight, ToSlope).Evaluate(x[2..], gradient[2..])
            + new Coordinate(0, -Weight, FromSlope).Evaluate(x, gradient);
    }

    private readonly record struct Bearing(double Value, double Weight, Component AlongX, Component AlongY)
        : IScalarResidual
    {
        public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
        {
            Span<double> slopesOfX = stackalloc double[4];
            Span<double> slopesOfY = stackalloc double[4];
            Span<double> byEnds = stackalloc double[4];
            ReadOnlySpan<double> ends = [0, 0, AlongX.Evaluate(x, slopesOfX), AlongY.Evaluate(x, slopesOfY)];
            double residual = new AzimuthKind.Residual(Value, Weight).Evaluate(ends, byEnds);
            for (int i = 0; i < slopesOfX.Length; i++)
                gradient[i] = byEnds[2] * slopesOfX[i] + byEnds[3] * slopesOfY[i];
            return residual;
        }
    }
}
