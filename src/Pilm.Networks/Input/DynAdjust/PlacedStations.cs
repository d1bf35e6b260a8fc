using Pilm.Networks.Geodesy;
using Pilm.Networks.Input.Geoids;

namespace Pilm.Networks.Input.DynAdjust;

/// <summary>All stations as the points of a network, with their chart and their geoid.</summary>
internal sealed class PlacedStations
{
    private readonly StationList _list;

    public PlacedStations(StationList list, CoordinateSystem system, Geoid? geoid)
    {
        _list = list;
        Geographic[] places = [.. list.Stations.Select(station => station.Place)];
        Reference = new GeodeticReference(system, Chart.Around(system.Ellipsoid, places))
        {
            Geoid = geoid?.ValuesAt(Ids, places) ?? [],
        };
        Points = [.. list.Stations.Select(PointOf)];
    }

    public IdTable Ids => _list.Ids;

    public GeodeticReference Reference { get; }

    public Point[] Points { get; }

    public HeldAxis[] HeldAxes =>
        [
            .. _list.Stations.SelectMany(
                (station, point) =>
                    station.HoldsPlane ? [] : station.Held.Select(direction => new HeldAxis(point, direction))
            ),
        ];

    /// <summary>A station's start, with its height above the ellipsoid.</summary>
    public (Geographic Place, double Height) StartOf(int index) =>
        (_list.Stations[index].Place, Points[index].HasHeight ? Points[index].Z + Reference.GeoidAt(index).Height : 0);

    private Point PointOf(Station station, int index) =>
        new()
        {
            Position = Reference.PositionOf(station.Place),
            Z = station.Height - (station.IsEllipsoidal ? Reference.GeoidAt(index).Height : 0),
            Line = _list.Origins[index].Line,
            Plane = station.HoldsPlane ? Role.Fixed : Role.Free,
            Height = station.HoldsHeight ? Role.Fixed : Role.Free,
        };
}
