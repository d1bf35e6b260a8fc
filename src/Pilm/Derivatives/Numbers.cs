using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Derivatives;

/// <summary>A double, laid out as one.</summary>
internal readonly record struct Plain(double Value) : IReal<Plain>
{
    public static implicit operator Plain(double value) => new(value);

    public static Plain operator +(Plain a, Plain b) => a.Value + b.Value;

    public static Plain operator -(Plain a, Plain b) => a.Value - b.Value;

    public static Plain operator *(Plain a, Plain b) => a.Value * b.Value;

    public static Plain operator /(Plain a, Plain b) => a.Value / b.Value;

    public static Plain operator -(Plain a) => -a.Value;

    public static Plain Chain(Plain x, double value, double derivative) => value;
}

/// <summary>A value with its derivatives along eight unknowns. A term with more is evaluated once for each eight.</summary>
[method: MethodImpl(Inline)]
internal readonly record struct Dual(double Value, Vector512<double> Slopes) : IReal<Dual>
{
    public const int Lanes = 8;

    [MethodImpl(Inline)]
    public static implicit operator Dual(double value) => new(value, default);

    [MethodImpl(Inline)]
    public static Dual operator +(Dual a, Dual b) => new(a.Value + b.Value, a.Slopes + b.Slopes);

    [MethodImpl(Inline)]
    public static Dual operator -(Dual a, Dual b) => new(a.Value - b.Value, a.Slopes - b.Slopes);

    [MethodImpl(Inline)]
    public static Dual operator *(Dual a, Dual b) => new(a.Value * b.Value, a.Slopes * b.Value + b.Slopes * a.Value);

    [MethodImpl(Inline)]
    public static Dual operator /(Dual a, Dual b) =>
        new(a.Value / b.Value, (a.Slopes - b.Slopes * (a.Value / b.Value)) * (1 / b.Value));

    [MethodImpl(Inline)]
    public static Dual operator -(Dual a) => new(-a.Value, -a.Slopes);

    // A constant stays a constant even where the derivative is infinite, as the root's is at zero.
    [MethodImpl(Inline)]
    public static Dual Chain(Dual x, double value, double derivative) =>
        new(value, Vector512.AndNot(x.Slopes * derivative, Vector512.Equals(x.Slopes, default)));
}
