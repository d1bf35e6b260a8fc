using Pilm.Networks.Geodesy.Frames;

namespace Pilm.Networks.Geodesy;

/// <summary>
/// Helmert's seven parameters from a datum to WGS 84, as TOWGS84 has them. Stored as it lies in memory.
/// </summary>
/// <param name="Translation">In metres.</param>
/// <param name="Rotation">Of the position vector, in seconds of arc.</param>
/// <param name="PartsPerMillion">The change of scale.</param>
internal readonly record struct DatumShift(Coordinates Translation, Coordinates Rotation, double PartsPerMillion)
{
    private Helmert Helmert => new(Translation, Angles.Arcsecond * Rotation, 1e-6 * PartsPerMillion);

    public Geographic ToWgs84(Ellipsoid ellipsoid, Geographic place) =>
        this == default ? place : Ellipsoid.Wgs84.FromGeocentric(Helmert.Apply(ellipsoid.ToGeocentric(place, 0))).Place;

    public Geographic FromWgs84(Ellipsoid ellipsoid, Geographic place)
    {
        if (this == default)
            return place;

        // The negative of so large a shift only nearly undoes it.
        Coordinates position = Ellipsoid.Wgs84.ToGeocentric(place, 0);
        Coordinates nearly = (-1 * Helmert).Apply(position);
        return ellipsoid.FromGeocentric(nearly + (position - Helmert.Apply(nearly))).Place;
    }
}
