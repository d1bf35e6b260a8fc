using System.Numerics;
using Pilm.Networks;
using Pilm.Networks.Geodesy;
using Pilm.Reports.Gis;

namespace Pilm.Reports.Cad;

/// <summary>The plane of the CAD files, with x east and y north: the network's own, or a named grid.</summary>
internal sealed class CadGrid
{
    private readonly Network _network;

    // Null where the network's own coordinates serve.
    private readonly LayerSystem? _other;

    /// <param name="network">One with plane coordinates.</param>
    /// <param name="named">The grid of a flat network, or that which one on the ellipsoid is converted to.</param>
    /// <param name="unit">The user's choice.</param>
    /// <exception cref="InputException">There is no grid, or the network does not lie in it.</exception>
    public CadGrid(Network network, CoordinateSystem? named, LengthUnit? unit)
    {
        _network = network;
        Unit = ShownUnit.For(network, unit);
        if (named?.Grid is null)
        {
            Title = network.IsGeographic
                ? throw new InputException("The network is in latitude and longitude, and CAD needs a grid.")
                : network.Reference?.System.Title ?? "a plane without a named grid";
            return;
        }
        _other = LayerSystem.Named(network, named);
        Title = named.Title;
        Unit = unit is null ? ShownUnit.OfLength(named.MetresPerUnit) : Unit;
    }

    public ShownUnit Unit { get; }

    public string Title { get; }

    public DatumChange? DatumChange => _other?.DatumChange;

    /// <summary>East, north and the height above the geoid, in the <see cref="Unit"/>.</summary>
    public Coordinates PlaceOf(int index, in Point point) =>
        new(EastNorthOf(index, point) / Unit.Size, point.Z / Unit.Size);

    // In metres.
    private Complex EastNorthOf(int index, in Point point)
    {
        if (_other is not { System: { Grid: { } grid } system })
        {
            var (east, north) = _network.Axes.ToEastNorth(point.X, point.Y);
            return new Complex(east, north);
        }
        Complex place = system.MetresPerUnit * _other.PositionOf(index, point).InPlane;
        if (grid.Axes == GridAxes.SouthWest)
            place = new Complex(place.Imaginary, place.Real);
        return grid.RunsSouthWest ? -place : place;
    }
}
