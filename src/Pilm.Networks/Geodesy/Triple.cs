using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Geodesy;

/// <summary>A vector in space, of numbers that may carry derivatives.</summary>
[method: MethodImpl(Inline)]
internal readonly record struct Triple<T>(T X, T Y, T Z)
    where T : struct, IReal<T>
{
    // Coincident points get a direction, so that they can part.
    private const double ArbitraryX = 0.6;
    private const double ArbitraryY = 0.8;

    public static Coordinates ArbitraryDirection => new(ArbitraryX, ArbitraryY, 0);

    public Coordinates Value => new(X.Value, Y.Value, Z.Value);

    public T Length => Root(Dot(this));

    /// <summary>Without its z.</summary>
    public T LevelLength => Root(X * X + Y * Y);

    /// <summary>From x towards y. A vertical vector has none, and gets zero.</summary>
    public T Bearing => X.Value == 0 && Y.Value == 0 ? 0 : Real.Atan2(Y, X);

    [MethodImpl(Inline)]
    public static Triple<T> operator +(in Triple<T> a, in Triple<T> b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    [MethodImpl(Inline)]
    public static Triple<T> operator -(in Triple<T> a, in Triple<T> b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    [MethodImpl(Inline)]
    public static Triple<T> operator *(T factor, in Triple<T> a) => new(factor * a.X, factor * a.Y, factor * a.Z);

    [MethodImpl(Inline)]
    public T Dot(in Triple<T> other) => X * other.X + Y * other.Y + Z * other.Z;

    [MethodImpl(Inline)]
    public T Dot(in Coordinates other) => X * other.X + Y * other.Y + Z * other.Z;

    private T Root(T square) => square.Value > 0 ? Real.Sqrt(square) : ArbitraryX * X + ArbitraryY * Y;
}
