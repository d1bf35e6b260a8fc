using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Kinds;

/// <summary>The sight from one plane position to another, among the values of a term's variables.</summary>
internal readonly struct Sight
{
    // Coincident points get a direction, so that they can part. One off the axes moves both coordinates.
    private const double ArbitraryX = 0.6;
    private const double ArbitraryY = 0.8;

    public readonly double X;
    public readonly double Y;
    public readonly double SquaredLength;

    [MethodImpl(Inline)]
    public Sight(ReadOnlySpan<double> x, int from, int to)
    {
        X = x[to] - x[from];
        Y = x[to + 1] - x[from + 1];
        SquaredLength = X * X + Y * Y;
    }

    /// <summary>The sight over a length, which is its unit vector if that is its own.</summary>
    [MethodImpl(Inline)]
    public (double X, double Y) Over(double length) => length > 0 ? (X / length, Y / length) : (ArbitraryX, ArbitraryY);

    /// <summary>How the sight's bearing, times a weight, changes with its far end.</summary>
    [MethodImpl(Inline)]
    public (double X, double Y) BearingGradient(double weight)
    {
        double scale = SquaredLength > 0 ? weight / SquaredLength : 0;
        return (-Y * scale, X * scale);
    }

    /// <summary>
    /// Writes a gradient by the far end, and its opposite for the near end, as the first four entries.
    /// </summary>
    [MethodImpl(Inline)]
    public static void SetPlaneGradient(Span<double> gradient, double byX, double byY)
    {
        // The last entry first, so that one bounds check serves all.
        gradient[3] = byY;
        gradient[2] = byX;
        gradient[1] = -byY;
        gradient[0] = -byX;
    }

    /// <summary>The same for the two heights that follow the plane positions of a sloping sight.</summary>
    [MethodImpl(Inline)]
    public static void SetHeightGradient(Span<double> gradient, double byHeight)
    {
        gradient[5] = byHeight;
        gradient[4] = -byHeight;
    }

    /// <summary>How far a sloping sight's target lies above its instrument.</summary>
    [MethodImpl(Inline)]
    public static double Rise(ReadOnlySpan<double> x, double heightOffset) => x[5] - x[4] + heightOffset;
}
