using System.Runtime.CompilerServices;
using Pilm.Model;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Kinds;

// Angles here are in radians and turn from +x towards +y. Each residual is weight · (computed − observed).

/// <summary>The sight from one plane point to another. Coincident points get a direction, so that they can part.</summary>
internal readonly struct Sight
{
    public readonly double X,
        Y,
        Squared;

    [MethodImpl(Inline)]
    public Sight(ReadOnlySpan<double> x, int from, int to)
    {
        (X, Y) = (x[to] - x[from], x[to + 1] - x[from + 1]);
        Squared = X * X + Y * Y;
    }

    /// <summary>The unit vector along the sight.</summary>
    [MethodImpl(Inline)]
    public (double X, double Y) Along(double length) => length > 0 ? (X / length, Y / length) : (0.6, 0.8);

    /// <summary>How the sight's bearing, times a weight, changes with its far end.</summary>
    [MethodImpl(Inline)]
    public (double X, double Y) Turn(double weight)
    {
        double scale = Squared > 0 ? weight / Squared : 0;
        return (-Y * scale, X * scale);
    }
}

internal readonly record struct Distance(double Value, double Weight) : IScalarResidual
{
    [MethodImpl(Inline)]
    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        var sight = new Sight(x, 0, 2);
        double length = Math.Sqrt(sight.Squared);
        var (alongX, alongY) = sight.Along(length);
        (gradient[3], gradient[2], gradient[1], gradient[0]) = (
            Weight * alongY,
            Weight * alongX,
            -Weight * alongY,
            -Weight * alongX
        );
        return Weight * (length - Value);
    }
}

/// <summary>At the first point, from the sight to the second round to the sight to the third.</summary>
internal readonly record struct Angle(double Value, double Weight) : IScalarResidual
{
    [MethodImpl(Inline)]
    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        Sight back = new(x, 0, 2),
            fore = new(x, 0, 4);
        var (backX, backY) = back.Turn(Weight);
        var (foreX, foreY) = fore.Turn(Weight);
        (gradient[5], gradient[4], gradient[3], gradient[2]) = (foreY, foreX, -backY, -backX);
        (gradient[1], gradient[0]) = (backY - foreY, backX - foreX);
        return Weight
            * Angles.Wrap(Math.Atan2(back.X * fore.Y - back.Y * fore.X, back.X * fore.X + back.Y * fore.Y) - Value);
    }
}

/// <summary>The third point's distance from the line through the other two, positive towards −y of a line along +x.</summary>
internal readonly record struct Offset(double Value, double Weight) : IScalarResidual
{
    [MethodImpl(Inline)]
    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        Sight line = new(x, 0, 2),
            point = new(x, 0, 4);
        double length = Math.Sqrt(line.Squared);
        var (alongX, alongY) = line.Along(length);
        double acrossX = Weight * alongY,
            acrossY = -Weight * alongX;
        double share = length > 0 ? (point.X * alongX + point.Y * alongY) / length : 0;
        (gradient[5], gradient[4], gradient[3], gradient[2]) = (acrossY, acrossX, -share * acrossY, -share * acrossX);
        (gradient[1], gradient[0]) = ((share - 1) * acrossY, (share - 1) * acrossX);
        return Weight * (point.X * alongY - point.Y * alongX - Value);
    }
}

/// <summary>An <see cref="Offset"/> without its sign.</summary>
internal readonly record struct LineDistance(double Value, double Weight) : IScalarResidual
{
    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        double offset = new Offset(0, Weight).Evaluate(x, gradient);
        if (offset < 0)
            foreach (ref double slope in gradient)
                slope = -slope;
        return Math.Abs(offset) - Weight * Value;
    }
}

internal readonly record struct Bearing(double Value, double Weight) : IScalarResidual
{
    [MethodImpl(Inline)]
    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        var sight = new Sight(x, 0, 2);
        var (turnX, turnY) = sight.Turn(Weight);
        (gradient[3], gradient[2], gradient[1], gradient[0]) = (turnY, turnX, -turnY, -turnX);
        return Weight * Angles.Wrap(Math.Atan2(sight.Y, sight.X) - Value);
    }
}

/// <summary>A <see cref="Bearing"/> less the third variable, the orientation of its set.</summary>
internal readonly record struct Direction(double Value, double Weight) : IScalarResidual
{
    [MethodImpl(Inline)]
    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        gradient[4] = -Weight;
        return new Bearing(Value + x[4], Weight).Evaluate(x, gradient);
    }
}

internal readonly record struct ObservedX(double Value, double Weight) : IScalarResidual
{
    [MethodImpl(Inline)]
    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        (gradient[1], gradient[0]) = (0, Weight);
        return Weight * (x[0] - Value);
    }
}

internal readonly record struct ObservedY(double Value, double Weight) : IScalarResidual
{
    [MethodImpl(Inline)]
    public double Evaluate(ReadOnlySpan<double> x, Span<double> gradient)
    {
        (gradient[1], gradient[0]) = (Weight, 0);
        return Weight * (x[1] - Value);
    }
}
