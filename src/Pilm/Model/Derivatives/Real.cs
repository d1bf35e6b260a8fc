using System.Runtime.CompilerServices;
using MathNet.Numerics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm;

/// <summary>The elementary functions on <see cref="IReal{T}"/>.</summary>
public static class Real
{
    /// <summary>The square root.</summary>
    [MethodImpl(Inline)]
    public static T Sqrt<T>(T x)
        where T : struct, IReal<T>
    {
        double root = Math.Sqrt(x.Value);
        return T.Chain(x, root, 0.5 / root);
    }

    /// <summary>e to the power x.</summary>
    [MethodImpl(Inline)]
    public static T Exp<T>(T x)
        where T : struct, IReal<T>
    {
        double power = Math.Exp(x.Value);
        return T.Chain(x, power, power);
    }

    /// <summary>The natural logarithm.</summary>
    [MethodImpl(Inline)]
    public static T Log<T>(T x)
        where T : struct, IReal<T> => T.Chain(x, Math.Log(x.Value), 1 / x.Value);

    /// <summary>The logarithm to base 10.</summary>
    public static T Log10<T>(T x)
        where T : struct, IReal<T> => T.Chain(x, Math.Log10(x.Value), 1 / (Math.Log(10) * x.Value));

    /// <summary>The logarithm to base 2.</summary>
    public static T Log2<T>(T x)
        where T : struct, IReal<T> => T.Chain(x, Math.Log2(x.Value), 1 / (Math.Log(2) * x.Value));

    /// <summary>log(1 + x), with all its digits near zero.</summary>
    public static T LogP1<T>(T x)
        where T : struct, IReal<T>
    {
        // The quotient undoes the rounding of the sum.
        double sum = 1 + x.Value;
        double value = sum == 1 || double.IsPositiveInfinity(sum) ? x.Value : Math.Log(sum) * (x.Value / (sum - 1));
        return T.Chain(x, value, 1 / sum);
    }

    /// <summary>eˣ − 1, with all its digits near zero.</summary>
    public static T ExpM1<T>(T x)
        where T : struct, IReal<T>
    {
        double power = Math.Exp(x.Value);
        return T.Chain(x, Math.Abs(x.Value) < 1 ? Math.Tanh(x.Value / 2) * (power + 1) : power - 1, power);
    }

    /// <summary>The cube root.</summary>
    public static T Cbrt<T>(T x)
        where T : struct, IReal<T>
    {
        double root = Math.Cbrt(x.Value);
        return T.Chain(x, root, 1 / (3 * root * root));
    }

    /// <summary>The length of (x, y), without overflow. At the origin its derivatives count as zero.</summary>
    public static T Hypot<T>(T x, T y)
        where T : struct, IReal<T>
    {
        double length = double.Hypot(x.Value, y.Value);
        return length == 0 ? 0 : T.Chain(x, length, x.Value / length) + T.Chain(y, 0, y.Value / length);
    }

    /// <summary>x to a constant power.</summary>
    public static T Pow<T>(T x, double exponent)
        where T : struct, IReal<T> =>
        T.Chain(x, Math.Pow(x.Value, exponent), exponent == 0 ? 0 : exponent * Math.Pow(x.Value, exponent - 1));

    /// <summary>
    /// x to a power that varies. A negative x has only whole powers, with no derivative by the exponent.
    /// </summary>
    public static T Pow<T>(T x, T exponent)
        where T : struct, IReal<T>
    {
        T power = Pow(x, exponent.Value);
        return power + T.Chain(exponent, 0, power.Value == 0 && x.Value >= 0 ? 0 : power.Value * Math.Log(x.Value));
    }

    /// <summary>The sine.</summary>
    [MethodImpl(Inline)]
    public static T Sin<T>(T x)
        where T : struct, IReal<T> => T.Chain(x, Math.Sin(x.Value), Math.Cos(x.Value));

    /// <summary>The cosine.</summary>
    [MethodImpl(Inline)]
    public static T Cos<T>(T x)
        where T : struct, IReal<T> => T.Chain(x, Math.Cos(x.Value), -Math.Sin(x.Value));

    /// <summary>The arc tangent.</summary>
    public static T Atan<T>(T x)
        where T : struct, IReal<T> => T.Chain(x, Math.Atan(x.Value), 1 / (1 + x.Value * x.Value));

    /// <summary>The tangent.</summary>
    public static T Tan<T>(T x)
        where T : struct, IReal<T>
    {
        double tangent = Math.Tan(x.Value);
        return T.Chain(x, tangent, 1 + tangent * tangent);
    }

    /// <summary>The arc sine.</summary>
    public static T Asin<T>(T x)
        where T : struct, IReal<T> => T.Chain(x, Math.Asin(x.Value), 1 / Math.Sqrt((1 - x.Value) * (1 + x.Value)));

    /// <summary>The arc cosine.</summary>
    public static T Acos<T>(T x)
        where T : struct, IReal<T> => T.Chain(x, Math.Acos(x.Value), -1 / Math.Sqrt((1 - x.Value) * (1 + x.Value)));

    /// <summary>The angle of the point (x, y), from −π to π.</summary>
    public static T Atan2<T>(T y, T x)
        where T : struct, IReal<T>
    {
        double length = double.Hypot(x.Value, y.Value);
        return T.Chain(y, Math.Atan2(y.Value, x.Value), x.Value / length / length)
            + T.Chain(x, 0, -y.Value / length / length);
    }

    /// <summary>The same angle from −π to π.</summary>
    [MethodImpl(Inline)]
    public static T WrapAngle<T>(T angle)
        where T : struct, IReal<T> =>
        Math.Abs(angle.Value) <= Math.PI ? angle : angle - Math.Tau * Math.Round(angle.Value / Math.Tau);

    /// <summary>The hyperbolic sine.</summary>
    public static T Sinh<T>(T x)
        where T : struct, IReal<T> => T.Chain(x, Math.Sinh(x.Value), Math.Cosh(x.Value));

    /// <summary>The hyperbolic cosine.</summary>
    public static T Cosh<T>(T x)
        where T : struct, IReal<T> => T.Chain(x, Math.Cosh(x.Value), Math.Sinh(x.Value));

    /// <summary>The hyperbolic tangent.</summary>
    public static T Tanh<T>(T x)
        where T : struct, IReal<T> => T.Chain(x, Math.Tanh(x.Value), Math.Pow(Math.Cosh(x.Value), -2));

    /// <summary>The inverse hyperbolic sine.</summary>
    public static T Asinh<T>(T x)
        where T : struct, IReal<T> => T.Chain(x, Math.Asinh(x.Value), 1 / double.Hypot(1, x.Value));

    /// <summary>The inverse hyperbolic cosine.</summary>
    public static T Acosh<T>(T x)
        where T : struct, IReal<T> =>
        T.Chain(x, Math.Acosh(x.Value), 1 / (Math.Sqrt(x.Value - 1) * Math.Sqrt(x.Value + 1)));

    /// <summary>The inverse hyperbolic tangent.</summary>
    public static T Atanh<T>(T x)
        where T : struct, IReal<T> => T.Chain(x, Math.Atanh(x.Value), 1 / ((1 - x.Value) * (1 + x.Value)));

    /// <summary>The error function.</summary>
    public static T Erf<T>(T x)
        where T : struct, IReal<T> => T.Chain(x, SpecialFunctions.Erf(x.Value), SlopeOfErf(x.Value));

    /// <summary>1 − erf(x), with all its digits for a large x.</summary>
    public static T Erfc<T>(T x)
        where T : struct, IReal<T> => T.Chain(x, SpecialFunctions.Erfc(x.Value), -SlopeOfErf(x.Value));

    /// <summary>The absolute value.</summary>
    [MethodImpl(Inline)]
    public static T Abs<T>(T x)
        where T : struct, IReal<T> => x.Value < 0 ? -x : x;

    /// <summary>The smaller of two, or the first if they are equal.</summary>
    public static T Min<T>(T a, T b)
        where T : struct, IReal<T> => b.Value < a.Value || double.IsNaN(b.Value) ? b : a;

    /// <summary>The larger of two, or the first if they are equal.</summary>
    public static T Max<T>(T a, T b)
        where T : struct, IReal<T> => b.Value > a.Value || double.IsNaN(b.Value) ? b : a;

    private static double SlopeOfErf(double x) => 2 / Math.Sqrt(Math.PI) * Math.Exp(-x * x);
}
