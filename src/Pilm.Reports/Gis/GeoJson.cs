using System.Text.Json;
using Pilm.Networks;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Output;
using Pilm.Networks.Statistics;

namespace Pilm.Reports.Gis;

/// <summary>The adjusted points as a GIS layer.</summary>
internal static class GeoJson
{
    // The writer would otherwise hold the whole file in memory.
    private const int FlushAt = 1 << 16;

    private static readonly string[] PlaneSigmas = ["sx", "sy", "sz"];
    private static readonly string[] PlaneShifts = ["shift_x", "shift_y", "shift_z"];

    /// <param name="stream">Takes the file.</param>
    /// <param name="adjustment">A network with plane coordinates.</param>
    /// <param name="system">Of the layer. Any but WGS 84 must have a code.</param>
    /// <param name="provisional">Why the run stopped short, if it did.</param>
    public static void Write(Stream stream, Adjustment adjustment, LayerSystem system, string? provisional)
    {
        using var json = new Utf8JsonWriter(stream);
        json.WriteStartObject();
        json.WriteString("type", "FeatureCollection");
        if (system.System is { Code: int code and not EpsgDatum.Wgs84 })
            WriteCrs(json, code);

        json.WriteStartArray("features");
        for (int index = 0; index < adjustment.Network.Points.Length; index++)
        {
            WriteFeature(json, adjustment, system, index, provisional);
            if (json.BytesPending > FlushAt)
                json.Flush();
        }
        json.WriteEndArray();
        json.WriteEndObject();
    }

    // RFC 7946 dropped this member, but GDAL, QGIS and ArcGIS read it.
    private static void WriteCrs(Utf8JsonWriter json, int code)
    {
        json.WriteStartObject("crs");
        json.WriteString("type", "name");
        json.WriteStartObject("properties");
        json.WriteString("name", $"urn:ogc:def:crs:EPSG::{code}");
        json.WriteEndObject();
        json.WriteEndObject();
    }

    private static void WriteFeature(
        Utf8JsonWriter json,
        Adjustment adjustment,
        LayerSystem system,
        int index,
        string? provisional
    )
    {
        Point point = adjustment.ShownAt(index);
        Coordinates position = system.PositionOf(index, point);
        if (!double.IsFinite(position.X + position.Y))
            return;
        json.WriteStartObject();
        json.WriteString("type", "Feature");
        WriteGeometry(json, position, system.IsInDegrees ? Decimals.Degrees : Decimals.Coordinate);

        json.WriteStartObject("properties");
        json.WriteString("id", adjustment.Network.Ids[index]);
        json.WriteBoolean("fixed", point.Plane == Role.Fixed);
        WritePrecision(json, adjustment.Precision?.Of(index) ?? PointPrecision.Unknown, adjustment.Network);
        WriteShift(json, PointRow.ShiftOf(adjustment, index, point), adjustment.Network);
        if (adjustment.Network.ResultUnit != ShownUnit.Metre)
            json.WriteString("unit", adjustment.Network.ResultUnit.Symbol);
        if (provisional is not null)
            json.WriteString("provisional", provisional);
        json.WriteEndObject();
        json.WriteEndObject();
    }

    private static void WriteGeometry(Utf8JsonWriter json, Coordinates position, int decimals)
    {
        json.WriteStartObject("geometry");
        json.WriteString("type", "Point");
        json.WriteStartArray("coordinates");
        json.WriteNumberValue(Math.Round(position.X, decimals));
        json.WriteNumberValue(Math.Round(position.Y, decimals));
        if (double.IsFinite(position.Z))
            json.WriteNumberValue(Math.Round(position.Z, Decimals.Coordinate));
        json.WriteEndArray();
        json.WriteEndObject();
    }

    private static void WritePrecision(Utf8JsonWriter json, PointPrecision precision, Network network)
    {
        string[] names = network.IsGeographic ? PointsTable.GeographicSigmas : PlaneSigmas;
        WriteIfKnown(json, names[0], precision.Sx / network.ResultUnit.Size);
        WriteIfKnown(json, names[1], precision.Sy / network.ResultUnit.Size);
        WriteIfKnown(json, names[2], precision.Sz / network.ResultUnit.Size);
        WriteIfKnown(json, "ellipse_a", precision.Major / network.ResultUnit.Size);
        WriteIfKnown(json, "ellipse_b", precision.Minor / network.ResultUnit.Size);
        WriteIfKnown(json, "ellipse_azimuth", precision.Azimuth / Angles.Degree);
    }

    private static void WriteShift(Utf8JsonWriter json, Coordinates shift, Network network)
    {
        string[] names = network.IsGeographic ? PointsTable.GeographicShifts : PlaneShifts;
        WriteIfKnown(json, names[0], shift.X / network.ResultUnit.Size);
        WriteIfKnown(json, names[1], shift.Y / network.ResultUnit.Size);
        WriteIfKnown(json, names[2], shift.Z / network.ResultUnit.Size);
        WriteIfKnown(json, "shift", shift.InPlane.Magnitude / network.ResultUnit.Size);
    }

    private static void WriteIfKnown(Utf8JsonWriter json, string name, double value)
    {
        if (double.IsFinite(value))
            json.WriteNumber(name, Math.Round(value, Decimals.Coordinate));
    }
}
