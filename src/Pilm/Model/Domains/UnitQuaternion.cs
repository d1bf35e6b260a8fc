using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm;

/// <summary>A rotation in space, for use in residuals. Nothing here normalises it.</summary>
/// <typeparam name="T">The residual's number type.</typeparam>
public readonly struct UnitQuaternion<T>
    where T : struct, IReal<T>
{
    // Below this squared angle, two terms of a series are exact, and the closed forms would divide by zero.
    private const double SeriesLimit = 1e-8;

    /// <summary>From its components.</summary>
    [MethodImpl(Inline)]
    public UnitQuaternion(T x, T y, T z, T w)
    {
        X = x;
        Y = y;
        Z = z;
        W = w;
    }

    /// <summary>From the first four values, which are x, y, z and w.</summary>
    [MethodImpl(Inline)]
    public UnitQuaternion(ReadOnlySpan<T> values)
        : this(values[0], values[1], values[2], values[3]) { }

    /// <summary>From a rotation vector: the axis, times the angle in radians.</summary>
    public UnitQuaternion(T x, T y, T z)
    {
        T squared = x * x + y * y + z * z;
        T scale;
        if (squared.Value < SeriesLimit)
        {
            scale = 0.5 - squared / 48;
            W = 1 - squared / 8;
        }
        else
        {
            T angle = Real.Sqrt(squared);
            scale = Real.Sin(0.5 * angle) / angle;
            W = Real.Cos(0.5 * angle);
        }
        (X, Y, Z) = (scale * x, scale * y, scale * z);
    }

    /// <summary>The first component of the vector part.</summary>
    public T X { get; }

    /// <summary>The second.</summary>
    public T Y { get; }

    /// <summary>The third.</summary>
    public T Z { get; }

    /// <summary>The scalar part.</summary>
    public T W { get; }

    /// <summary>The rotation that undoes this one.</summary>
    public UnitQuaternion<T> Inverse => new(-X, -Y, -Z, W);

    /// <summary>First <paramref name="b"/>, then <paramref name="a"/>.</summary>
    [MethodImpl(Hot)]
    public static UnitQuaternion<T> operator *(in UnitQuaternion<T> a, in UnitQuaternion<T> b) =>
        new(
            a.W * b.X + a.X * b.W + a.Y * b.Z - a.Z * b.Y,
            a.W * b.Y - a.X * b.Z + a.Y * b.W + a.Z * b.X,
            a.W * b.Z + a.X * b.Y - a.Y * b.X + a.Z * b.W,
            a.W * b.W - a.X * b.X - a.Y * b.Y - a.Z * b.Z
        );

    /// <summary>Turns a vector.</summary>
    [MethodImpl(Hot)]
    public (T X, T Y, T Z) Rotate(T x, T y, T z)
    {
        T u = 2 * (Y * z - Z * y);
        T v = 2 * (Z * x - X * z);
        T w = 2 * (X * y - Y * x);
        return (x + W * u + Y * w - Z * v, y + W * v + Z * u - X * w, z + W * w + X * v - Y * u);
    }

    /// <summary>The rotation vector, the shorter way round.</summary>
    public (T X, T Y, T Z) ToVector()
    {
        T squared = X * X + Y * Y + Z * Z;
        T scale;
        if (squared.Value < SeriesLimit)
        {
            scale = 2 / W * (1 - squared / (3 * W * W));
        }
        else
        {
            T sine = Real.Sqrt(squared);
            scale = 2 * (W.Value < 0 ? Real.Atan2(-sine, -W) : Real.Atan2(sine, W)) / sine;
        }
        return (scale * X, scale * Y, scale * Z);
    }
}
