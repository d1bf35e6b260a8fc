using Pilm.Model;

namespace Pilm.Strategies.Ring;

/// <summary>The published methods run until the points stop moving, wherever that is.</summary>
internal static class Settling
{
    public const string BiasWarning =
        "IGN as published settles beside the least-squares solution, because the first agents weigh more.";

    // Of a full step against the values: a millimetre in a field of a hundred metres.
    private const double Tolerance = 1e-5;

    /// <summary>Whether this share of a step has moved next to nothing.</summary>
    public static bool HasSettled(double[] before, double[] after, double share)
    {
        double[] moved = Vector.Difference(after, before);
        return Vector.Dot(moved, moved) <= Math.Pow(share * Tolerance, 2) * Vector.Dot(before, before);
    }
}
