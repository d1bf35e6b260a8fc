namespace Pilm;

/// <summary>The elementary functions on <see cref="IReal{T}"/>.</summary>
public static class Real
{
    /// <summary>The square root.</summary>
    public static T Sqrt<T>(T x)
        where T : struct, IReal<T>
    {
        double root = Math.Sqrt(x.Value);
        return T.Chain(x, root, 0.5 / root);
    }

    /// <summary>e to the power x.</summary>
    public static T Exp<T>(T x)
        where T : struct, IReal<T>
    {
        double power = Math.Exp(x.Value);
        return T.Chain(x, power, power);
    }

    /// <summary>The natural logarithm.</summary>
    public static T Log<T>(T x)
        where T : struct, IReal<T> => T.Chain(x, Math.Log(x.Value), 1 / x.Value);

    /// <summary>x to a constant power.</summary>
    public static T Pow<T>(T x, double exponent)
        where T : struct, IReal<T> =>
        T.Chain(x, Math.Pow(x.Value, exponent), exponent == 0 ? 0 : exponent * Math.Pow(x.Value, exponent - 1));

    /// <summary>A positive x to a power that varies.</summary>
    public static T Pow<T>(T x, T exponent)
        where T : struct, IReal<T> => Exp(exponent * Log(x));

    /// <summary>The sine.</summary>
    public static T Sin<T>(T x)
        where T : struct, IReal<T> => T.Chain(x, Math.Sin(x.Value), Math.Cos(x.Value));

    /// <summary>The cosine.</summary>
    public static T Cos<T>(T x)
        where T : struct, IReal<T> => T.Chain(x, Math.Cos(x.Value), -Math.Sin(x.Value));

    /// <summary>The arc tangent.</summary>
    public static T Atan<T>(T x)
        where T : struct, IReal<T> => T.Chain(x, Math.Atan(x.Value), 1 / (1 + x.Value * x.Value));

    /// <summary>The angle of the point (x, y), from −π to π.</summary>
    public static T Atan2<T>(T y, T x)
        where T : struct, IReal<T>
    {
        double squared = x.Value * x.Value + y.Value * y.Value;
        return T.Chain(y, Math.Atan2(y.Value, x.Value), x.Value / squared) + T.Chain(x, 0, -y.Value / squared);
    }

    /// <summary>The absolute value.</summary>
    public static T Abs<T>(T x)
        where T : struct, IReal<T> => x.Value < 0 ? -x : x;
}
