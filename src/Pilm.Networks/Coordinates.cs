using System.Numerics;

namespace Pilm.Networks;

/// <summary>One of three coordinates.</summary>
internal enum Axis
{
    X,
    Y,
    Z,
}

/// <summary>A position, or a vector in space.</summary>
internal readonly record struct Coordinates(double X, double Y, double Z)
{
    public Coordinates(Complex inPlane, double z)
        : this(inPlane.Real, inPlane.Imaginary, z) { }

    public Complex InPlane => new(X, Y);

    public double this[Axis axis] =>
        axis switch
        {
            Axis.X => X,
            Axis.Y => Y,
            Axis.Z => Z,
        };

    public static Coordinates operator +(Coordinates a, Coordinates b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Coordinates operator -(Coordinates a, Coordinates b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    public static Coordinates operator *(double factor, Coordinates a) => new(factor * a.X, factor * a.Y, factor * a.Z);

    public static Coordinates Unit(Axis axis) =>
        new(axis == Axis.X ? 1 : 0, axis == Axis.Y ? 1 : 0, axis == Axis.Z ? 1 : 0);

    public double Dot(Coordinates other) => X * other.X + Y * other.Y + Z * other.Z;

    public double Norm() => Math.Sqrt(Dot(this));
}
