using Pilm.Networks;
using Pilm.Networks.Output;

namespace Pilm.Reports.Cad;

/// <summary>Point, northing, easting, elevation and description. CAD would take a header for a point.</summary>
internal static class PnezdFile
{
    public static void Write(CsvWriter csv, CadPoints points, string? shortfall)
    {
        string mark = shortfall is null ? "" : "PROVISIONAL";
        foreach (int point in points.Placed)
        {
            Coordinates place = points[point];
            csv.Text(points.Network.Ids.Bytes(point))
                .Number(place.Y, Decimals.Coordinate)
                .Number(place.X, Decimals.Coordinate)
                .Number(place.Z, Decimals.Coordinate)
                .Text(Descriptions.Join(mark, points.Network.Descriptions[point]))
                .EndRow();
        }
    }
}
