using Pilm.Model;

namespace Pilm.Networks.Kinds;

// A point in space is two variables, its plane position and its height, since either may be fixed alone.
// Sloping sights take both plane positions, then both heights.

internal readonly record struct SlopeDistance(double Value, double Weight, double Lift) : IScalarResidual
{
    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        var sight = new Sight(x, 0, 2);
        double rise = x[5] - x[4] + Lift,
            length = Math.Sqrt(sight.Squared + rise * rise);
        var (alongX, alongY) = sight.Along(length);
        (gradient[2], gradient[3], gradient[5]) = (
            Weight * alongX,
            Weight * alongY,
            length > 0 ? Weight * rise / length : 0
        );
        (gradient[0], gradient[1], gradient[4]) = (-gradient[2], -gradient[3], -gradient[5]);
        return Weight * (length - Value);
    }
}

internal readonly record struct Zenith(double Value, double Weight, double Lift) : IScalarResidual
{
    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        var sight = new Sight(x, 0, 2);
        double rise = x[5] - x[4] + Lift,
            level = Math.Sqrt(sight.Squared),
            squared = sight.Squared + rise * rise;
        double scale = squared > 0 ? Weight / squared : 0;
        var (alongX, alongY) = sight.Along(level);
        (gradient[2], gradient[3], gradient[5]) = (scale * rise * alongX, scale * rise * alongY, -scale * level);
        (gradient[0], gradient[1], gradient[4]) = (-gradient[2], -gradient[3], -gradient[5]);
        return Weight * (Math.Atan2(level, rise) - Value);
    }
}

/// <summary>The distance between two points on a line.</summary>
internal readonly record struct Separation(double Value, double Weight) : IScalarResidual
{
    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        gradient[1] = x[1] < x[0] ? -Weight : Weight;
        gradient[0] = -gradient[1];
        return Weight * (Math.Abs(x[1] - x[0]) - Value);
    }
}

/// <summary>The second variable's first coordinate less the first's: a height difference, or dx.</summary>
internal readonly record struct FirstDifference(double Value, double Weight) : IScalarResidual
{
    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        int second = x.Length / 2;
        gradient.Clear();
        (gradient[0], gradient[second]) = (-Weight, Weight);
        return Weight * (x[second] - x[0] - Value);
    }
}

internal readonly record struct DifferenceInY(double Value, double Weight) : IScalarResidual
{
    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        (gradient[0], gradient[1], gradient[2], gradient[3]) = (0, -Weight, 0, Weight);
        return Weight * (x[3] - x[1] - Value);
    }
}

internal readonly record struct ObservedHeight(double Value, double Weight) : IScalarResidual
{
    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        gradient[0] = Weight;
        return Weight * (x[0] - Value);
    }
}
