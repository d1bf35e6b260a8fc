using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Kinds;

/// <summary>The geoid at an instrument, with the deflection of the vertical along its mark's own axes.</summary>
internal readonly record struct PlumbLine(double GeoidHeight, double FirstTilt = 0, double SecondTilt = 0)
{
    /// <summary>δ, what the tilt adds to a sight's clockwise angle.</summary>
    public T Turn<T>(in Triple<T> sight)
        where T : struct, IReal<T>
    {
        T squaredLevel = sight.X * sight.X + sight.Y * sight.Y;
        return squaredLevel.Value > 0 ? (SecondTilt * sight.X - FirstTilt * sight.Y) * sight.Z / squaredLevel : 0;
    }

    /// <summary>ε, what it takes from a sight's zenith angle.</summary>
    public T Lean<T>(in Triple<T> sight, T level)
        where T : struct, IReal<T> => level.Value > 0 ? (FirstTilt * sight.X + SecondTilt * sight.Y) / level : 0;

    /// <summary>A sight's clockwise angle from the mark's first axis, as a levelled instrument reads it.</summary>
    public T Reading<T>(in Triple<T> sight)
        where T : struct, IReal<T> => Turn(sight) - sight.Bearing;
}
