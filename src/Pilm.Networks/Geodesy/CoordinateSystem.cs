namespace Pilm.Networks.Geodesy;

/// <summary>Latitude and longitude on an ellipsoid, or a map projection of them.</summary>
/// <param name="Ellipsoid">The datum's.</param>
/// <param name="Grid">Null for latitude and longitude.</param>
/// <param name="GeographicCode">The EPSG code of the datum's latitudes and longitudes, if it is known.</param>
internal sealed record CoordinateSystem(
    Ellipsoid Ellipsoid,
    ProjectionParameters? Grid = null,
    int? GeographicCode = null
)
{
    /// <summary>Serves any modern datum.</summary>
    public static CoordinateSystem Default { get; } = new(Ellipsoid.Grs80);

    /// <summary>The unit of the grid's coordinates in files. A network's own x and y are always in metres.</summary>
    public double MetresPerUnit { get; init; } = 1;

    /// <summary>
    /// Whether its latitudes and longitudes can pass for those of WGS 84 on a map. Datums on an older ellipsoid lie
    /// about a hundred metres off, and so do a few on a modern one.
    /// </summary>
    public bool IsNearWgs84 =>
        (Ellipsoid == Ellipsoid.Grs80 || Ellipsoid == Ellipsoid.Wgs84) && !EpsgCodes.IsShifted(GeographicCode);

    public Projection? NewProjection() => Grid is { } grid ? new Projection(Ellipsoid, grid) : null;
}
