using Pilm.Networks.Geodesy;

namespace Pilm.Networks;

/// <summary>The numbers are stored.</summary>
internal enum HeldDirection
{
    GeocentricX = 0,
    GeocentricY = 1,
    GeocentricZ = 2,
    East = 3,
    North = 4,
}

/// <summary>
/// A point on the ellipsoid that keeps its start along one direction, while the rest of its plane position is
/// adjusted. Stored as it lies in memory.
/// </summary>
internal readonly record struct HeldAxis(int Point, HeldDirection Direction)
{
    /// <summary>It is held as if observed this well, in metres. More would cost the factorisation its digits.</summary>
    public const double Sigma = 1e-6;

    /// <summary>As a geocentric unit vector.</summary>
    public Coordinates DirectionIn(LocalFrame horizon) =>
        Direction switch
        {
            HeldDirection.East => horizon.East,
            HeldDirection.North => horizon.North,
            _ => Coordinates.Unit((Axis)Direction),
        };

    /// <summary>East, north or up. The three geocentric directions each get another.</summary>
    public Axis NearestAxisIn(LocalFrame horizon)
    {
        if (Direction is HeldDirection.East or HeldDirection.North)
            return Direction == HeldDirection.East ? Axis.X : Axis.Y;
        Axis[] axes = Enum.GetValues<Axis>();
        Axis upward = axes.MaxBy(axis => Math.Abs(horizon.Up[axis]));
        Axis eastward = axes.Where(axis => axis != upward).MaxBy(axis => Math.Abs(horizon.East[axis]));
        if ((Axis)Direction == upward)
            return Axis.Z;
        return (Axis)Direction == eastward ? Axis.X : Axis.Y;
    }
}
