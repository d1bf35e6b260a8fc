namespace Pilm.Networks.Geodesy;

/// <summary>The geocentric unit vectors of a place's horizon. At a pole they follow its longitude.</summary>
internal readonly record struct LocalFrame(Coordinates East, Coordinates North, Coordinates Up)
{
    public static LocalFrame At(Geographic place)
    {
        var (sinLatitude, cosLatitude) = Math.SinCos(place.Latitude);
        var (sinLongitude, cosLongitude) = Math.SinCos(place.Longitude);
        return new LocalFrame(
            new Coordinates(-sinLongitude, cosLongitude, 0),
            new Coordinates(-sinLatitude * cosLongitude, -sinLatitude * sinLongitude, cosLatitude),
            new Coordinates(cosLatitude * cosLongitude, cosLatitude * sinLongitude, sinLatitude)
        );
    }

    /// <summary>A geocentric vector as east, north and up.</summary>
    public Coordinates ToLocal(Coordinates vector) => new(East.Dot(vector), North.Dot(vector), Up.Dot(vector));

    public Coordinates ToGeocentric(Coordinates local) => local.X * East + local.Y * North + local.Z * Up;
}
