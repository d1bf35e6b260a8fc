using Pilm.Networks;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Output;

namespace Pilm.Reports.Gis;

/// <summary>The coordinate system of a GIS layer. No datum is ever shifted, only named.</summary>
/// <param name="Label">AUTHORITY:CODE, or null if the layer names none.</param>
/// <param name="Warning">What the user should know of the choice.</param>
internal sealed record LayerSystem(string? Label, string? Warning = null)
{
    // EPSG keeps this range for latitudes and longitudes. Later ones lie anywhere, and are known one by one.
    private const int FirstGeographicCode = 4001;
    private const int LastGeographicCode = 4326;

    public bool IsInDegrees { get; private init; }

    /// <summary>Whether a GIS cannot know the system. Otherwise, degrees without a label are WGS 84's.</summary>
    public bool IsUnnamed { get; private init; }

    /// <summary>The grid that points on the ellipsoid are projected to. Null for their own x and y.</summary>
    private Projection? Target { get; init; }

    /// <param name="network">One with plane coordinates.</param>
    /// <param name="crs">The system that the user has named.</param>
    /// <param name="file">What the warning calls the layer.</param>
    public static LayerSystem For(Network network, string? crs, string file)
    {
        if (network.Reference is not { System: var own })
            return crs is null ? Unnamed(file, "take its metres for degrees") : new LayerSystem(crs);
        if (crs is null)
            return InDegreesOf(own, file);

        int? code = EpsgCodes.NumberOf(crs);
        CoordinateSystem? named = code is null ? null : EpsgCodes.All.GetValueOrDefault(code.Value);
        bool sharesDatum = named is null || named.Ellipsoid == own.Ellipsoid || (named.IsNearWgs84 && own.IsNearWgs84);
        string? warning = sharesDatum
            ? null
            : $"{crs} has another datum than the network. {file} names it, but nothing was shifted.";
        if (
            named is { Grid: null }
            || code is >= FirstGeographicCode and <= LastGeographicCode
            || crs.EndsWith(":CRS84", StringComparison.OrdinalIgnoreCase)
        )
            return new LayerSystem(crs, warning) { IsInDegrees = true };
        if (named is not null)
            return new LayerSystem(crs, warning) { Target = named.Grid == own.Grid ? null : named.NewProjection() };
        if (!network.IsGeographic)
            return new LayerSystem(crs);
        return InDegreesOf(own, file) with
        {
            Warning = $"{crs} is not built in, so {file} is in longitude and latitude.",
        };
    }

    /// <summary>For a format that holds any system: the network's own metres, unless their code is unknown.</summary>
    public static LayerSystem PreferringGrid(Network network, string? crs, string file)
    {
        if (crs is null && network.Reference is null)
            return new LayerSystem(Label: null);
        if (crs is null && network.Reference is { System: { Grid: not null } own } && EpsgCodes.CodeOf(own) is int code)
            crs = $"{EpsgCodes.Prefix}{code}";
        return For(network, crs, file);
    }

    /// <summary>A position on the same side of the date line as another, though its longitude then pass 180°.</summary>
    public Coordinates Beside(Coordinates other, Coordinates position) =>
        IsInDegrees ? position with { X = position.X - 360 * Math.Round((position.X - other.X) / 360) } : position;

    /// <summary>East, north and height. The height is above the ellipsoid if the others are degrees.</summary>
    public Coordinates PositionOf(Network network, int index, Point adjusted)
    {
        if (!IsInDegrees && Target is null)
        {
            var (east, north) = network.Axes.ToEastNorth(adjusted.X, adjusted.Y);
            return new Coordinates(east, north, adjusted.Z);
        }
        var (place, aboveGeoid, height) = GeodeticPosition.Of(network, index, adjusted);
        return Target is null
            ? new Coordinates(place.Longitude / Angles.Degree, place.Latitude / Angles.Degree, height)
            : new Coordinates(Target.ToPlane(place), aboveGeoid);
    }

    // A layer that names no system is in WGS 84.
    private static LayerSystem InDegreesOf(CoordinateSystem system, string file)
    {
        LayerSystem layer = system switch
        {
            { IsNearWgs84: true } => new(Label: null),
            { GeographicCode: int code } => new($"{EpsgCodes.Prefix}{code}"),
            _ => Unnamed(file, "take its datum for WGS 84, which may be 100 m off"),
        };
        return layer with { IsInDegrees = true };
    }

    private static LayerSystem Unnamed(string file, string effect) =>
        new(Label: null, $"{file} names no coordinate system, so a GIS will {effect}.") { IsUnnamed = true };
}
