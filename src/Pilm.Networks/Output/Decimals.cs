namespace Pilm.Networks.Output;

/// <summary>How many decimals the tables give. Each is well beyond what its figure can mean.</summary>
internal static class Decimals
{
    public const int Coordinate = 6;

    /// <summary>For residuals and standard deviations, which may be in degrees.</summary>
    public const int Fine = 8;

    /// <summary>For latitudes and longitudes: about a micrometre.</summary>
    public const int Degrees = 11;

    public const int Azimuth = 2;
    public const int Statistic = 3;
    public const int Weight = 4;
    public const int Redundancy = 7;
}
