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

    /// <summary>The EPSG code of the grid, if it has one.</summary>
    public int? GridCode { get; init; }

    /// <summary>EPSG's, or that in the user's file. It may be empty.</summary>
    public string Name { get; init; } = "";

    /// <summary>What the user's file calls a datum that has no code.</summary>
    public string DatumName { get; init; } = "";

    /// <summary>What the user's file says of such a datum.</summary>
    public DatumShift? ToWgs84 { get; init; }

    /// <summary>Null if it is not known. It is not stored.</summary>
    public AreaOfUse? Area { get; init; }

    public int? Code => Grid is null ? GeographicCode : GridCode;

    /// <summary>For messages.</summary>
    public string Title =>
        (Code, Name) switch
        {
            (int code, "") => $"{EpsgCodes.Prefix}{code}",
            (int code, _) => $"{EpsgCodes.Prefix}{code} ({Name})",
            (null, "") => "the coordinate system",
            _ => UserText.Quote(Name),
        };

    /// <summary>Those of a network in this system.</summary>
    public Axes Axes =>
        Grid is { RunsSouthWest: true } ? Axes.EastNorth with { AzimuthOfX = 3 * Math.PI / 2 } : Axes.EastNorth;

    public Projection? NewProjection() => Grid is { } grid ? new Projection(Ellipsoid, grid) : null;
}
