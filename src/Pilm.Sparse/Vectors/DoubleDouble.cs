using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Sparse.Vectors;

/// <summary>A number of about 32 digits, as a double and what that has rounded away (Dekker).</summary>
internal readonly record struct DoubleDouble(double High, double Low = 0)
{
    [MethodImpl(Inline)]
    public static implicit operator DoubleDouble(double value) => new(value);

    [MethodImpl(Inline)]
    public static DoubleDouble operator -(DoubleDouble a) => new(-a.High, -a.Low);

    /// <summary>Its error is small against the operands, not against a sum in which they cancel.</summary>
    [MethodImpl(Inline)]
    public static DoubleDouble operator +(DoubleDouble a, DoubleDouble b)
    {
        double sum = a.High + b.High;
        double shareOfB = sum - a.High;
        double error = (a.High - (sum - shareOfB)) + (b.High - shareOfB);
        return Normalised(sum, error + (a.Low + b.Low));
    }

    [MethodImpl(Inline)]
    public static DoubleDouble operator -(DoubleDouble a, DoubleDouble b) => a + -b;

    [MethodImpl(Inline)]
    public static DoubleDouble operator *(DoubleDouble a, DoubleDouble b)
    {
        double product = a.High * b.High;
        double error = Math.FusedMultiplyAdd(a.High, b.High, -product);
        return Normalised(product, error + (a.High * b.Low + a.Low * b.High));
    }

    public DoubleDouble Reciprocal()
    {
        double first = 1 / High;
        DoubleDouble shortfall = 1 - this * first;
        return Normalised(first, first * shortfall.High);
    }

    [MethodImpl(Inline)]
    private static DoubleDouble Normalised(double large, double small)
    {
        double sum = large + small;
        return new DoubleDouble(sum, small - (sum - large));
    }
}
