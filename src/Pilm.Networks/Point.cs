using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks;

/// <summary>
/// What the adjustment does with a point's plane position, or its height. The numbers are stored.
/// </summary>
internal enum Role : byte
{
    Unused = 0,
    Fixed = 1,
    Free = 2,

    /// <summary>Free, and among the points that hold a free network in place.</summary>
    Datum = 3,
}

/// <summary>The parts of a point, each of which can be fixed, adjusted or left out alone.</summary>
[Flags]
internal enum Parts : byte
{
    None = 0,
    Plane = 1,
    Height = 2,
    Both = Plane | Height,
}

internal static class PartsExtensions
{
    // Enum.HasFlag allocates until its caller has been optimised.
    [MethodImpl(Inline)]
    public static bool Has(this Parts parts, Parts wanted) => (parts & wanted) == wanted;
}

/// <summary>A point in the input's own axes; an unknown coordinate is NaN. Stored as it lies in memory.</summary>
[StructLayout(LayoutKind.Sequential, Pack = 2)]
internal record struct Point(double X, double Y, double Z, int Line, Role Plane, Role Height)
{
    /// <summary>A point that an observation names, but no line of the input declares.</summary>
    public static Point Undeclared => new(double.NaN, double.NaN, double.NaN, 0, Role.Unused, Role.Unused);

    /// <summary>In the plane, as x + iy.</summary>
    public Complex Position
    {
        readonly get => new(X, Y);
        set => (X, Y) = (value.Real, value.Imaginary);
    }

    public readonly Coordinates Coordinates => new(X, Y, Z);

    public readonly bool IsDeclared => Line != 0;

    public readonly bool HasPlane => !double.IsNaN(X);

    public readonly bool HasHeight => !double.IsNaN(Z);

    public readonly bool LacksPlane => Plane != Role.Unused && !HasPlane;

    public readonly bool LacksHeight => Height != Role.Unused && !HasHeight;

    public readonly bool LacksStart => LacksPlane || LacksHeight;

    public readonly bool AdjustsPlane => Plane is Role.Free or Role.Datum;

    public readonly bool AdjustsHeight => Height is Role.Free or Role.Datum;

    public readonly bool IsAdjusted => AdjustsPlane || AdjustsHeight;

    public readonly bool IsLeftOut => IsDeclared && PartsInUse == Parts.None;

    public readonly Parts PartsInUse =>
        (Plane == Role.Unused ? Parts.None : Parts.Plane) | (Height == Role.Unused ? Parts.None : Parts.Height);

    /// <summary>In the plane.</summary>
    public readonly double DistanceTo(in Point other) => double.Hypot(other.X - X, other.Y - Y);

    public readonly bool IsApartFrom(in Point other, double metres) =>
        (Position - other.Position).Magnitude > metres || Math.Abs(Z - other.Z) > metres;

    /// <summary>With every part fixed that has a start.</summary>
    public readonly Point WithStartHeld() =>
        this with
        {
            Plane = AdjustsPlane && HasPlane ? Role.Fixed : Plane,
            Height = AdjustsHeight && HasHeight ? Role.Fixed : Height,
        };

    /// <summary>With the coordinates that it lacks taken from another.</summary>
    public readonly Point WithStartOf(in Point other) =>
        this with
        {
            Position = LacksPlane ? other.Position : Position,
            Z = LacksHeight ? other.Z : Z,
        };

    /// <summary>With only its fixed coordinates.</summary>
    public readonly Point WithoutStart() =>
        this with
        {
            Position = AdjustsPlane ? Complex.NaN : Position,
            Z = AdjustsHeight ? double.NaN : Z,
        };
}
