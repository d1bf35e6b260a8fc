namespace Pilm.Networks.Geodesy;

/// <summary>The box of latitudes and longitudes that a system is meant for. It may cross the date line.</summary>
internal readonly record struct AreaOfUse(Geographic SouthWest, Geographic NorthEast)
{
    private static double Radius => Ellipsoid.Grs80.SemiMajorAxis;

    /// <summary>Roughly, in metres.</summary>
    public double Diagonal => Radius * double.Hypot(Height, Width * Math.Cos(At(0.5, 0.5).Latitude));

    private double Height => NorthEast.Latitude - SouthWest.Latitude;

    private double Width =>
        NorthEast.Longitude - SouthWest.Longitude + (NorthEast.Longitude < SouthWest.Longitude ? Math.Tau : 0);

    public static AreaOfUse OfDegrees(double south, double west, double north, double east) =>
        new(Geographic.OfDegrees(south, west), Geographic.OfDegrees(north, east));

    /// <summary>The place at these shares of the way north and east.</summary>
    public Geographic At(double north, double east) =>
        new(SouthWest.Latitude + north * Height, Angles.Wrap(SouthWest.Longitude + east * Width));

    public bool Contains(Geographic place) => DistanceTo(place) == 0;

    /// <summary>Roughly, in metres. It is 0 inside, and NaN for no place.</summary>
    public double DistanceTo(Geographic place)
    {
        Geographic middle = At(0.5, 0.5);
        double north = Math.Abs(place.Latitude - middle.Latitude) - Height / 2;
        double east = Math.Abs(Angles.Wrap(place.Longitude - middle.Longitude)) - Width / 2;
        return Radius * double.Hypot(Math.Max(0, north), Math.Max(0, east) * Math.Cos(place.Latitude));
    }
}
