using System.Text.Json;
using Pilm.Networks;
using Pilm.Networks.Statistics;

namespace Pilm.Reports;

/// <summary>The adjusted points as a GIS layer, easting first whatever the input's axes.</summary>
internal static class GeoJson
{
    /// <param name="stream">Takes the file.</param>
    /// <param name="adjustment">A network with plane coordinates.</param>
    /// <param name="crs">AUTHORITY:CODE. It goes into the crs member, which RFC 7946 dropped but GDAL, QGIS and ArcGIS read.</param>
    /// <param name="provisional">Why the run stopped short, if it did.</param>
    public static void Write(Stream stream, Adjustment adjustment, string? crs, string? provisional)
    {
        using var json = new Utf8JsonWriter(stream);
        json.WriteStartObject();
        json.WriteString("type", "FeatureCollection");
        if (crs?.Split(':') is [var authority, var code])
        {
            json.WriteStartObject("crs");
            json.WriteString("type", "name");
            json.WriteStartObject("properties");
            json.WriteString("name", $"urn:ogc:def:crs:{authority.ToUpperInvariant()}::{code}");
            json.WriteEndObject();
            json.WriteEndObject();
        }
        json.WriteStartArray("features");
        for (int index = 0; index < adjustment.Network.Points.Length; index++)
        {
            if (adjustment.PointAt(index) is var point && double.IsFinite(point.X + point.Y))
                WritePoint(json, adjustment, index, point, provisional);
            if (json.BytesPending > 1 << 16)
                json.Flush();
        }
        json.WriteEndArray();
        json.WriteEndObject();
    }

    private static void WritePoint(
        Utf8JsonWriter json,
        Adjustment adjustment,
        int index,
        Point point,
        string? provisional
    )
    {
        var (east, north) = adjustment.Network.Axes.ToEastNorth(point.X, point.Y);
        json.WriteStartObject();
        json.WriteString("type", "Feature");
        json.WriteStartObject("geometry");
        json.WriteString("type", "Point");
        json.WriteStartArray("coordinates");
        foreach (double value in ((double[])[east, north, point.Z]).Where(double.IsFinite))
            json.WriteNumberValue(Math.Round(value, 6));
        json.WriteEndArray();
        json.WriteEndObject();

        json.WriteStartObject("properties");
        json.WriteString("id", adjustment.Network.Ids[index]);
        json.WriteBoolean("fixed", point.Plane == Role.Fixed);
        if (adjustment.Precision?.Of(index) is var (sx, sy, sz, major, minor, azimuth))
        {
            foreach (
                var (name, value) in new[]
                {
                    ("sx", sx),
                    ("sy", sy),
                    ("sz", sz),
                    ("ellipse_a", major),
                    ("ellipse_b", minor),
                    ("ellipse_azimuth", azimuth / Angles.Degree),
                }
            )
                if (double.IsFinite(value))
                    json.WriteNumber(name, Math.Round(value, 6));
        }
        if (provisional is not null)
            json.WriteString("provisional", provisional);
        json.WriteEndObject();
        json.WriteEndObject();
    }
}
