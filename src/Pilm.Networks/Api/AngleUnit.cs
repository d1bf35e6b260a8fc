namespace Pilm.Networks;

/// <summary>The unit of angles, and of their standard deviations.</summary>
public enum AngleUnit
{
    /// <summary>360 to the turn.</summary>
    Degrees = 0,

    /// <summary>400 to the turn.</summary>
    Gon = 1,

    /// <summary>Degrees, minutes and seconds as one number: 45.5930 is 45°59'30". Results are in degrees.</summary>
    Dms = 2,
}
