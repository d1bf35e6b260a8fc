namespace Pilm.Networks;

// Each has the number of its ObservationKind.

/// <summary>What an observation measures: the <c>kind</c> of the CSV files. Later releases may add members.</summary>
public enum ObservationType
{
    /// <summary>The horizontal distance; along x on a line.</summary>
    Distance = 0,

    /// <summary>The straight-line distance in all of the network's dimensions.</summary>
    Range = 1,

    /// <summary>At the station, from the sight to the target round to the sight to the third point.</summary>
    Angle = 2,

    /// <summary>The third point's distance from the line from station to target, positive to the right.</summary>
    Offset = 3,

    /// <summary>The same without its sign.</summary>
    LineDistance = 4,

    /// <summary>Of the sight, clockwise from north.</summary>
    Azimuth = 5,

    /// <summary>An azimuth less the unknown orientation of its set.</summary>
    Direction = 6,

    /// <summary>The sight's angle down from the vertical.</summary>
    Zenith = 7,

    /// <summary>The levelled height of the target less that of the station.</summary>
    Dh = 8,

    /// <summary>The distance in space.</summary>
    SlopeDistance = 9,

    /// <summary>The target's x less the station's.</summary>
    Dx = 10,

    /// <summary>The target's y less the station's.</summary>
    Dy = 11,

    /// <summary>The target's z less the station's.</summary>
    Dz = 12,

    /// <summary>The station's x.</summary>
    X = 13,

    /// <summary>The station's y.</summary>
    Y = 14,

    /// <summary>The station's z.</summary>
    Z = 15,

    /// <summary>Of the sight, from astronomic north. On the ellipsoid only.</summary>
    AstronomicAzimuth = 16,

    /// <summary>The sight's angle up from the horizon.</summary>
    VerticalAngle = 17,

    /// <summary>The chord between the points' feet on the ellipsoid.</summary>
    EllipsoidChord = 18,

    /// <summary>The arc between the points' feet on the ellipsoid.</summary>
    EllipsoidArc = 19,

    /// <summary>The arc between the points' feet on the geoid.</summary>
    SeaLevelArc = 20,

    /// <summary>The station's height above the geoid.</summary>
    OrthometricHeight = 21,

    /// <summary>The station's height above the ellipsoid.</summary>
    EllipsoidalHeight = 22,

    /// <summary>The station's geodetic latitude.</summary>
    Latitude = 23,

    /// <summary>The station's geodetic longitude.</summary>
    Longitude = 24,

    /// <summary>The latitude of the station's plumb line.</summary>
    AstronomicLatitude = 25,

    /// <summary>The longitude of the station's plumb line.</summary>
    AstronomicLongitude = 26,

    /// <summary>The geocentric x of a GNSS baseline.</summary>
    GeocentricDx = 27,

    /// <summary>The geocentric y of a GNSS baseline.</summary>
    GeocentricDy = 28,

    /// <summary>The geocentric z of a GNSS baseline.</summary>
    GeocentricDz = 29,

    /// <summary>The geocentric x of a GNSS position.</summary>
    GeocentricX = 30,

    /// <summary>The geocentric y of a GNSS position.</summary>
    GeocentricY = 31,

    /// <summary>The geocentric z of a GNSS position.</summary>
    GeocentricZ = 32,

    /// <summary>The bearing of the line from the station to the target, from grid north.</summary>
    GridBearing = 33,

    /// <summary>The x of a point's tie to a map. Only results have it.</summary>
    MapX = 34,

    /// <summary>The y of a point's tie to a map. Only results have it.</summary>
    MapY = 35,
}
