using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Model;

/// <summary>A vector in space. One in the plane has no z.</summary>
internal readonly record struct Vector3D(double X, double Y, double Z)
{
    public double Length => Math.Sqrt(Dot(this));

    public Vector3D Unit => 1 / Length * this;

    public double this[int axis] =>
        axis == 0 ? X
        : axis == 1 ? Y
        : Z;

    [MethodImpl(Inline)]
    public static Vector3D operator +(Vector3D a, Vector3D b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Vector3D operator -(Vector3D a, Vector3D b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    [MethodImpl(Inline)]
    public static Vector3D operator *(double factor, Vector3D a) => new(factor * a.X, factor * a.Y, factor * a.Z);

    /// <summary>From up to three values.</summary>
    [MethodImpl(Inline)]
    public static Vector3D Of(ReadOnlySpan<double> values) =>
        values.IsEmpty ? default : new(values[0], values[1], values.Length > 2 ? values[2] : 0);

    [MethodImpl(Inline)]
    public double Dot(Vector3D b) => X * b.X + Y * b.Y + Z * b.Z;

    [MethodImpl(Inline)]
    public Vector3D Cross(Vector3D b) => new(Y * b.Z - Z * b.Y, Z * b.X - X * b.Z, X * b.Y - Y * b.X);

    [MethodImpl(Inline)]
    public void Write(Span<double> target, int at)
    {
        target[at] = X;
        target[at + 1] = Y;
        target[at + 2] = Z;
    }
}
