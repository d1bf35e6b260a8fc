namespace Pilm.Networks;

/// <summary>What an adjustment can estimate besides coordinates and orientations.</summary>
public enum FurtherUnknown
{
    /// <summary>For each instrument, by how much all its distances or ranges read too long.</summary>
    Constant,

    /// <summary>For each instrument, by what share they do.</summary>
    Scale,

    /// <summary>The coefficient of refraction of all zenith angles.</summary>
    Refraction,

    /// <summary>By what share all GNSS vectors are too long.</summary>
    GnssScale,

    /// <summary>How they are turned about all three axes.</summary>
    GnssRotation,

    /// <summary>How they are turned about the vertical alone.</summary>
    GnssAzimuth,
}
