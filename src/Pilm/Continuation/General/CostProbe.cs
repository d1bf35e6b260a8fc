using Pilm.Model;

namespace Pilm.Continuation;

/// <summary>Tries points around an apparent minimum by their cost alone, and keeps the lowest.</summary>
/// <param name="problem">A general one.</param>
/// <param name="origin">The apparent minimum.</param>
/// <param name="cost">There.</param>
/// <param name="minGain">A point counts as lower only by this much.</param>
internal sealed class CostProbe(Problem problem, double[] origin, double cost, double minGain)
{
    private double _lowestCost = double.PositiveInfinity;

    /// <summary>Null if nothing was lower.</summary>
    public double[]? Lower { get; private set; }

    /// <summary>Tries values for one unknown, from the lowest point so far.</summary>
    public void Vary(int unknown, IEnumerable<double> values)
    {
        double[] from = Lower ?? origin;
        foreach (double value in values)
            Try(With(from, unknown, value));
    }

    /// <summary>Tries multiples of a direction, both ways.</summary>
    public void Along(double[] direction, IEnumerable<double> lengths)
    {
        foreach (double length in lengths)
        {
            Try(Vector.Axpy(length, direction, origin));
            Try(Vector.Axpy(-length, direction, origin));
        }
    }

    /// <summary>How much the cost rises if one unknown alone takes this value.</summary>
    public double RiseAt(int unknown, double value) => Fit.Of(problem, With(origin, unknown, value)).Cost - cost;

    private static double[] With(double[] x, int unknown, double value)
    {
        double[] moved = [.. x];
        moved[unknown] = value;
        return moved;
    }

    private void Try(double[] x)
    {
        double tried = Fit.Of(problem, x).Cost;
        if (tried < Math.Min(_lowestCost, cost - minGain))
            (Lower, _lowestCost) = (x, tried);
    }
}
