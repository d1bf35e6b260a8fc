namespace Pilm.Networks;

/// <summary>The coordinates that the points of a built network have.</summary>
public enum CoordinateLayout
{
    /// <summary>x east and y north, in a plane or a map projection.</summary>
    XY = 0,

    /// <summary>The same, and z up.</summary>
    XYZ = 1,

    /// <summary>Heights alone, as in levelling.</summary>
    Z = 2,

    /// <summary>Latitude and longitude.</summary>
    Geographic = 3,

    /// <summary>Latitude, longitude and the height above the ellipsoid.</summary>
    GeographicWithEllipsoidalHeight = 4,

    /// <summary>Latitude, longitude and the height above the geoid.</summary>
    GeographicWithOrthometricHeight = 5,
}
