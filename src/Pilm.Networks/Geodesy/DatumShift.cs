namespace Pilm.Networks.Geodesy;

/// <summary>
/// Helmert's seven parameters from a datum to WGS 84, as TOWGS84 has them. Stored as it lies in memory.
/// </summary>
/// <param name="Translation">In metres.</param>
/// <param name="Rotation">Of the position vector, in seconds of arc.</param>
/// <param name="PartsPerMillion">The change of scale.</param>
internal readonly record struct DatumShift(Coordinates Translation, Coordinates Rotation, double PartsPerMillion)
{
    public static DatumShift Of(IReadOnlyList<double> values) =>
        new(new(values[0], values[1], values[2]), new(values[3], values[4], values[5]), values[6]);

    public Geographic ToWgs84(Ellipsoid ellipsoid, Geographic place)
    {
        if (this == default)
            return place;
        Coordinates position = ellipsoid.ToGeocentric(place, 0);
        return Ellipsoid.Wgs84.FromGeocentric(position + MotionAt(position)).Place;
    }

    public Geographic FromWgs84(Ellipsoid ellipsoid, Geographic place)
    {
        if (this == default)
            return place;
        Coordinates position = Ellipsoid.Wgs84.ToGeocentric(place, 0);
        Coordinates nearly = position - MotionAt(position);
        return ellipsoid.FromGeocentric(position - MotionAt(nearly)).Place;
    }

    private Coordinates MotionAt(Coordinates position)
    {
        var (x, y, z) = Angles.Arcsecond * Rotation;
        double scale = 1e-6 * PartsPerMillion;
        var change = new Matrix3(new(scale, -z, y), new(z, scale, -x), new(-y, x, scale));
        return Translation + change * position;
    }
}
