using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model.Derivatives;

/// <summary>
/// A value with its derivatives by eight unknowns. A term with more is evaluated once for each eight.
/// </summary>
[method: MethodImpl(Inline)]
internal readonly record struct Dual(double Value, Vector512<double> Derivatives) : IReal<Dual>
{
    public const int Lanes = 8;

    [MethodImpl(Inline)]
    public static implicit operator Dual(double value) => new(value, default);

    [MethodImpl(Inline)]
    public static Dual operator +(Dual a, Dual b) => new(a.Value + b.Value, a.Derivatives + b.Derivatives);

    [MethodImpl(Inline)]
    public static Dual operator -(Dual a, Dual b) => new(a.Value - b.Value, a.Derivatives - b.Derivatives);

    [MethodImpl(Inline)]
    public static Dual operator *(Dual a, Dual b) =>
        new(a.Value * b.Value, a.Derivatives * b.Value + b.Derivatives * a.Value);

    [MethodImpl(Inline)]
    public static Dual operator /(Dual a, Dual b)
    {
        double quotient = a.Value / b.Value;
        return new(quotient, (a.Derivatives - b.Derivatives * quotient) * (1 / b.Value));
    }

    [MethodImpl(Inline)]
    public static Dual operator -(Dual a) => new(-a.Value, -a.Derivatives);

    /// <summary>An unknown, with a derivative of 1 in its own lane. A lane out of range makes it a constant.</summary>
    [MethodImpl(Inline)]
    public static Dual Seed(double value, int lane)
    {
        var isOwnLane = Vector512.Equals(Vector512<double>.Indices, Vector512.Create((double)lane));
        return new(value, isOwnLane & Vector512<double>.One);
    }

    // A constant stays a constant even where the derivative is infinite, as the root's is at zero.
    [MethodImpl(Inline)]
    public static Dual Chain(Dual x, double value, double derivative)
    {
        var isConstant = Vector512.Equals(x.Derivatives, default);
        return new(value, Vector512.AndNot(x.Derivatives * derivative, isConstant));
    }
}
