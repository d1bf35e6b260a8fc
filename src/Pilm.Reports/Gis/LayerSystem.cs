using System.Numerics;
using Pilm.Networks;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Output;

namespace Pilm.Reports.Gis;

/// <summary>The coordinate system of a GIS layer, and the way into it from a network's x and y.</summary>
internal sealed class LayerSystem
{
    private readonly Network _network;

    // That of the network's x and y, where they must be converted.
    private readonly Projection? _source;
    private readonly Projection? _target;
    private readonly bool _keepsGrid;

    private LayerSystem(Network network, CoordinateSystem? own, CoordinateSystem? system)
    {
        _network = network;
        _source = own?.NewProjection();
        _target = system?.NewProjection();
        _keepsGrid = system is null || (system == own && system.Grid is not null);
        System = system;
    }

    /// <summary>Null for a plane that lies nowhere.</summary>
    public CoordinateSystem? System { get; }

    /// <summary>Null if the layer is on the network's datum.</summary>
    public DatumChange? DatumChange { get; private init; }

    public bool IsInDegrees => System is { Grid: null };

    private static CoordinateSystem Wgs84 => EpsgCodes.Get(EpsgDatum.Wgs84);

    /// <summary>The named system, or else the network's own.</summary>
    /// <param name="network">One with plane coordinates.</param>
    /// <param name="named">The system of a flat network, or that which one on the ellipsoid is converted to.</param>
    /// <exception cref="InputException">With the sentences that say why the layer would be wrong.</exception>
    public static LayerSystem Named(Network network, CoordinateSystem? named)
    {
        CoordinateSystem? own = OwnSystem(network, named);

        // Latitudes and longitudes that name no datum come from GNSS.
        if (named is null && own == CoordinateSystem.Default)
            named = Wgs84;
        return named is null || named.Code == own!.Code
            ? new LayerSystem(network, own, own)
            : Converting(network, own, named);
    }

    /// <summary>The named system, or else WGS 84.</summary>
    /// <inheritdoc cref="Named"/>
    public static LayerSystem NamedOrWgs84(Network network, CoordinateSystem? named)
    {
        if (named is not null)
            return Named(network, named);
        return network.Reference is { } reference
            ? Converting(network, reference.System, Wgs84)
            : throw new InputException(
                "It must be in WGS 84, and nothing says where on the earth this flat network lies."
            );
    }

    /// <summary>A position on the same side of the date line as another, though its longitude then pass 180°.</summary>
    public Coordinates Beside(Coordinates other, Coordinates position) =>
        IsInDegrees ? position with { X = position.X - 360 * Math.Round((position.X - other.X) / 360) } : position;

    /// <summary>
    /// In the layer's unit, and in the order in which a GIS takes its axes. The height is in metres, and above the
    /// ellipsoid if the network lies on it.
    /// </summary>
    public Coordinates PositionOf(int index, Point adjusted)
    {
        if (_keepsGrid)
            return new Coordinates(InLayerAxes(InGrid(_network, System?.Grid, adjusted.Position)), adjusted.Z);

        var (place, _, height) = _network.Reference is null
            ? new GeodeticPosition(PlaceOnPlane(adjusted.Position), adjusted.Z, adjusted.Z)
            : GeodeticPosition.Of(_network, index, adjusted);
        place = DatumChange?.Apply(place) ?? place;
        return _target is null
            ? new Coordinates(place.Longitude / Angles.Degree, place.Latitude / Angles.Degree, height)
            : new Coordinates(InLayerAxes(_target.ToPlane(place)), height);

        Geographic PlaceOnPlane(Complex position) => _source!.FromPlane(InGrid(_network, _source.Parameters, position));
    }

    private static CoordinateSystem? OwnSystem(Network network, CoordinateSystem? named)
    {
        if (network.Reference is { } reference)
            return named is null ? reference.System : WithDatumOf(named, reference);
        if (named is null)
            return null;
        if (named.Grid is null)
            throw new InputException(
                $"The network is flat, and {named.Title} is in degrees. Name the grid of its coordinates."
            );
        return new AreaCheck(named).Judge(PointsInGrid(network, named)) is { Refuses: true } finding
            ? throw new InputException($"{network.Files[0]}:{finding.Line}: {finding.Text}")
            : named;
    }

    // A network that does not know its datum is told it, by a system that it can already be in.
    private static CoordinateSystem WithDatumOf(CoordinateSystem named, GeodeticReference reference)
    {
        CoordinateSystem own = reference.System;
        if (own is not { GeographicCode: null, ToWgs84: null } || !own.Ellipsoid.IsLike(named.Ellipsoid))
            return own;
        var datum = EpsgDatum.Find(named.GeographicCode)!;
        if (own.Grid is null)
            return datum.IsShiftedAt(reference.Chart.Centre) ? own : datum.System;
        return named.Grid is not null && EpsgCodes.HasSameGrid(named, own) ? named : own;
    }

    private static LayerSystem Converting(Network network, CoordinateSystem own, CoordinateSystem system)
    {
        Geographic place = network.Reference?.Chart.Centre
            ?? own.NewProjection()!.FromPlane(AreaCheck.MiddleOf(PointsInGrid(network, own)));
        if (system.Grid is not null && !new AreaCheck(system).Reaches(place))
            throw new InputException(
                $"The network lies at {place.Describe()}, far outside the area of use of {system.Title}."
            );
        return new LayerSystem(network, own, system) { DatumChange = DatumChange.Between(own, system, place) };
    }

    private static Point[] PointsInGrid(Network network, CoordinateSystem system) =>
        [
            .. network
                .Points.Where(point => point.HasPlane && point.Plane != Role.Unused)
                .Select(point => point with { Position = InGrid(network, system.Grid, point.Position) }),
        ];

    // A file that does not say which way its x and y run has them as the grid does.
    private static Complex InGrid(Network network, ProjectionParameters? grid, Complex position)
    {
        if (network.Axes == Axes.EastNorth)
            return position;
        var (east, north) = network.Axes.ToEastNorth(position.Real, position.Imaginary);
        return grid is { RunsSouthWest: true } ? new Complex(-east, -north) : new Complex(east, north);
    }

    // GDAL puts an easting before a northing, but leaves other axes in the order of their definition.
    private Complex InLayerAxes(Complex position)
    {
        position /= System?.MetresPerUnit ?? _network.ResultUnit.Size;
        return System?.Grid?.Axes == GridAxes.SouthWest ? new Complex(position.Imaginary, position.Real) : position;
    }
}
