using System.Text.Json;
using Pilm.Networks;
using Pilm.Networks.Output;
using Pilm.Networks.Statistics;

namespace Pilm.Reports;

/// <summary>The adjusted points as a GIS layer, easting first whatever the input's axes.</summary>
internal static class GeoJson
{
    // The writer would otherwise hold the whole file in memory.
    private const int FlushAt = 1 << 16;

    /// <param name="stream">Takes the file.</param>
    /// <param name="adjustment">A network with plane coordinates.</param>
    /// <param name="crs">AUTHORITY:CODE.</param>
    /// <param name="provisional">Why the run stopped short, if it did.</param>
    public static void Write(Stream stream, Adjustment adjustment, string? crs, string? provisional)
    {
        using var json = new Utf8JsonWriter(stream);
        json.WriteStartObject();
        json.WriteString("type", "FeatureCollection");
        if (crs?.Split(':') is [string authority, string code])
            WriteCrs(json, authority, code);

        json.WriteStartArray("features");
        for (int index = 0; index < adjustment.Network.Points.Length; index++)
        {
            WriteFeature(json, adjustment, index, provisional);
            if (json.BytesPending > FlushAt)
                json.Flush();
        }
        json.WriteEndArray();
        json.WriteEndObject();
    }

    // RFC 7946 dropped this member, but GDAL, QGIS and ArcGIS read it.
    private static void WriteCrs(Utf8JsonWriter json, string authority, string code)
    {
        json.WriteStartObject("crs");
        json.WriteString("type", "name");
        json.WriteStartObject("properties");
        json.WriteString("name", $"urn:ogc:def:crs:{authority.ToUpperInvariant()}::{code}");
        json.WriteEndObject();
        json.WriteEndObject();
    }

    private static void WriteFeature(Utf8JsonWriter json, Adjustment adjustment, int index, string? provisional)
    {
        Point point = adjustment.PointAt(index);
        if (!MapPoints.CanDraw(point))
            return;
        json.WriteStartObject();
        json.WriteString("type", "Feature");
        var (east, north) = adjustment.Network.Earth.MapPosition(point);
        WriteGeometry(json, [east, north, point.Z]);

        json.WriteStartObject("properties");
        json.WriteString("id", adjustment.Network.Ids[index]);
        json.WriteBoolean("fixed", point.Plane == Role.Fixed);
        WritePrecision(json, adjustment.Precision?.Of(index) ?? PointPrecision.Unknown);
        if (provisional is not null)
            json.WriteString("provisional", provisional);
        json.WriteEndObject();
        json.WriteEndObject();
    }

    private static void WriteGeometry(Utf8JsonWriter json, ReadOnlySpan<double> coordinates)
    {
        json.WriteStartObject("geometry");
        json.WriteString("type", "Point");
        json.WriteStartArray("coordinates");
        foreach (double value in coordinates)
        {
            if (double.IsFinite(value))
                json.WriteNumberValue(Math.Round(value, Decimals.Coordinate));
        }
        json.WriteEndArray();
        json.WriteEndObject();
    }

    private static void WritePrecision(Utf8JsonWriter json, PointPrecision precision)
    {
        WriteIfKnown(json, "sx", precision.Sx);
        WriteIfKnown(json, "sy", precision.Sy);
        WriteIfKnown(json, "sz", precision.Sz);
        WriteIfKnown(json, "ellipse_a", precision.Major);
        WriteIfKnown(json, "ellipse_b", precision.Minor);
        WriteIfKnown(json, "ellipse_azimuth", precision.Azimuth / Angles.Degree);
    }

    private static void WriteIfKnown(Utf8JsonWriter json, string name, double value)
    {
        if (double.IsFinite(value))
            json.WriteNumber(name, Math.Round(value, Decimals.Coordinate));
    }
}
