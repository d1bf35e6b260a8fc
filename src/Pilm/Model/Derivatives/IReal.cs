namespace Pilm;

/// <summary>
/// The numbers that a residual computes with. The solver passes plain ones for the cost, and ones that carry
/// derivatives for the Jacobian.
/// </summary>
/// <typeparam name="T">The number type itself.</typeparam>
public interface IReal<T>
    where T : struct, IReal<T>
{
    /// <summary>The value alone, for choosing between branches.</summary>
    double Value { get; }

    /// <summary>A constant.</summary>
    static abstract implicit operator T(double value);

    /// <summary>The sum.</summary>
    static abstract T operator +(T a, T b);

    /// <summary>The difference.</summary>
    static abstract T operator -(T a, T b);

    /// <summary>The product.</summary>
    static abstract T operator *(T a, T b);

    /// <summary>The quotient.</summary>
    static abstract T operator /(T a, T b);

    /// <summary>The negative.</summary>
    static abstract T operator -(T a);

    /// <summary>Applies a function of your own, given its value and its derivative at <paramref name="x"/>.</summary>
    static abstract T Chain(T x, double value, double derivative);
}
