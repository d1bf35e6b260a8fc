using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model.Derivatives;

/// <summary>
/// A value with its derivatives by four unknowns. A term with more is evaluated once for each four. More lanes
/// spill from the registers, and cost more than the passes that they save.
/// </summary>
internal readonly struct Dual : IReal<Dual>
{
    public const int Lanes = 4;

    public readonly Vector256<double> Derivatives;
    private readonly double _value;

    [MethodImpl(Inline)]
    private Dual(double value, Vector256<double> derivatives)
    {
        _value = value;
        Derivatives = derivatives;
    }

    public double Value => _value;

    public bool HasFiniteDerivatives
    {
        [MethodImpl(Inline)]
        get => Vector256.LessThanAll(Vector256.Abs(Derivatives), Vector256.Create(double.PositiveInfinity));
    }

    [MethodImpl(Inline)]
    public static implicit operator Dual(double value) => new(value, Vector256<double>.Zero);

    [MethodImpl(Inline)]
    public static Dual operator +(Dual a, Dual b) => new(a._value + b._value, a.Derivatives + b.Derivatives);

    [MethodImpl(Inline)]
    public static Dual operator -(Dual a, Dual b) => new(a._value - b._value, a.Derivatives - b.Derivatives);

    [MethodImpl(Inline)]
    public static Dual operator *(Dual a, Dual b) =>
        new(a._value * b._value, a.Derivatives * b._value + b.Derivatives * a._value);

    [MethodImpl(Inline)]
    public static Dual operator /(Dual a, Dual b)
    {
        double quotient = a._value / b._value;
        return new(quotient, (a.Derivatives - b.Derivatives * quotient) * (1 / b._value));
    }

    [MethodImpl(Inline)]
    public static Dual operator -(Dual a) => new(-a._value, -a.Derivatives);

    /// <summary>An unknown, with a derivative of 1 in its own lane.</summary>
    [MethodImpl(Inline)]
    public static Dual Seed(double value, int lane)
    {
        var isOwnLane = Vector256.Equals(Vector256<long>.Indices, Vector256.Create((long)lane));
        return new(value, isOwnLane.AsDouble() & Vector256<double>.One);
    }

    /// <summary>The first of them, as many as fit.</summary>
    [MethodImpl(Inline)]
    public void WriteDerivatives(Span<double> target)
    {
        if (target.Length == Lanes)
        {
            Derivatives.CopyTo(target);
            return;
        }
        target[0] = Derivatives[0];
        if (target.Length > 1)
            target[1] = Derivatives[1];
        if (target.Length > 2)
            target[2] = Derivatives[2];
    }

    // A constant stays a constant even where the derivative is infinite, as the root's is at zero.
    [MethodImpl(Inline)]
    public static Dual Chain(Dual x, double value, double derivative)
    {
        var isConstant = Vector256.Equals(x.Derivatives, Vector256<double>.Zero);
        return new(value, Vector256.AndNot(x.Derivatives * derivative, isConstant));
    }
}
