using Pilm.Maps.Results;
using Pilm.Maps.Tying;
using Pilm.Networks;

namespace Pilm.Reports.Gis;

/// <summary>How good a new map is, as a GeoPackage in that map's system.</summary>
internal static class QualityLayers
{
    /// <inheritdoc cref="GeoPackage.Write"/>
    public static void Write(string path, NewMap map, string? provisional)
    {
        string unit = map.Network.ResultUnit.Symbol;
        var place = new Coordinates[1];
        Layer[] layers =
        [
            new(
                "vertices",
                $"Each vertex's shift and error ellipse, in {unit}",
                ShapeType.Point,
                new VertexTable(map),
                At
            ),
            new(
                "areas",
                $"Each area before and after, in square {unit}",
                ShapeType.MultiPolygon,
                new AreaTable(map),
                _ => []
            )
            {
                Polygons = parcel => map.Drawing.ClosedRingsOf(map.Drawing.Parcels[parcel], PlaceOf),
            },
            new("advice", "Where measuring would help most", ShapeType.Point, new AdviceTable(map), rank =>
                At(map.Figures.Advice[rank].Vertex)
            ),
        ];
        GeoPackage.Write(path, layers, SystemOf(map.Frame.System), provisional);

        Coordinates PlaceOf(int vertex) => new(map.Vertices[vertex], 0);

        ReadOnlySpan<Coordinates> At(int vertex)
        {
            place[0] = PlaceOf(vertex);
            return place;
        }
    }

    // One that is not known here is passed on as the map states it.
    private static ListedSystem? SystemOf(MapSystem system) =>
        ListedSystem.Of(system.Known)
        ?? (
            system.Stated is (null, null) ? null : new("", system.Stated.Code, system.Stated.Definition ?? "undefined")
        );
}
