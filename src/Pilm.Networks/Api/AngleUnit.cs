namespace Pilm.Networks;

/// <summary>The unit of angles, and of their standard deviations.</summary>
public enum AngleUnit
{
    /// <summary>360 to the turn.</summary>
    Degrees = 0,

    /// <summary>400 to the turn.</summary>
    Gon = 1,
}
