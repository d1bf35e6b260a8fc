using System.Text.Json;
using Pilm.Networks;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Output;
using Pilm.Networks.Statistics;

namespace Pilm.Reports.Gis;

/// <summary>The adjusted points as a GIS layer.</summary>
internal sealed class GeoJson(Utf8JsonWriter json, Adjustment adjustment, LayerSystem system, string? provisional)
{
    // The writer would otherwise hold the whole file in memory.
    private const int FlushAt = 1 << 16;

    private static readonly string[] PlaneSigmas = ["sx", "sy", "sz"];
    private static readonly string[] PlaneShifts = ["shift_x", "shift_y", "shift_z"];

    private readonly Network _network = adjustment.Network;

    /// <param name="stream">Takes the file.</param>
    /// <param name="adjustment">A network with plane coordinates.</param>
    /// <param name="system">Of the layer. Any but WGS 84 must have a code.</param>
    /// <param name="provisional">Why the run stopped short, if it did.</param>
    public static void Write(Stream stream, Adjustment adjustment, LayerSystem system, string? provisional)
    {
        using var json = new Utf8JsonWriter(stream);
        var layer = new GeoJson(json, adjustment, system, provisional);
        json.WriteStartObject();
        json.WriteString("type", "FeatureCollection");
        if (system.System is { Code: int code and not EpsgDatum.Wgs84 })
            layer.WriteCrs(code);

        json.WriteStartArray("features");
        for (int index = 0; index < adjustment.Network.Points.Length; index++)
        {
            layer.WriteFeature(index);
            if (json.BytesPending > FlushAt)
                json.Flush();
        }
        json.WriteEndArray();
        json.WriteEndObject();
    }

    // RFC 7946 dropped this member, but GDAL, QGIS and ArcGIS read it.
    private void WriteCrs(int code)
    {
        json.WriteStartObject("crs");
        json.WriteString("type", "name");
        json.WriteStartObject("properties");
        json.WriteString("name", $"urn:ogc:def:crs:EPSG::{code}");
        json.WriteEndObject();
        json.WriteEndObject();
    }

    private void WriteFeature(int index)
    {
        Point point = adjustment.ShownAt(index);
        Coordinates position = system.PositionOf(index, point);
        if (!double.IsFinite(position.X + position.Y))
            return;
        json.WriteStartObject();
        json.WriteString("type", "Feature");
        WriteGeometry(position, system.IsInDegrees ? Decimals.Degrees : Decimals.Coordinate);

        json.WriteStartObject("properties");
        json.WriteString("id", _network.Ids[index]);
        if (!_network.Descriptions.IsEmpty)
            json.WriteString("description", _network.Descriptions[index]);
        json.WriteBoolean("fixed", point.Plane == Role.Fixed);
        WritePrecision(adjustment.Precision?.Of(index) ?? PointPrecision.Unknown);
        WriteShift(PointRow.ShiftOf(adjustment, index, point));
        if (_network.ResultUnit != ShownUnit.Metre)
            json.WriteString("unit", _network.ResultUnit.Symbol);
        if (provisional is not null)
            json.WriteString("provisional", provisional);
        json.WriteEndObject();
        json.WriteEndObject();
    }

    private void WriteGeometry(Coordinates position, int decimals)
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

    private void WritePrecision(PointPrecision precision)
    {
        string[] names = _network.IsGeographic ? PointsTable.GeographicSigmas : PlaneSigmas;
        WriteIfKnown(names[0], precision.Sx / _network.ResultUnit.Size);
        WriteIfKnown(names[1], precision.Sy / _network.ResultUnit.Size);
        WriteIfKnown(names[2], precision.Sz / _network.ResultUnit.Size);
        WriteIfKnown("ellipse_a", precision.Major / _network.ResultUnit.Size);
        WriteIfKnown("ellipse_b", precision.Minor / _network.ResultUnit.Size);
        WriteIfKnown("ellipse_azimuth", precision.Azimuth / Angles.Degree);
    }

    private void WriteShift(Coordinates shift)
    {
        string[] names = _network.IsGeographic ? PointsTable.GeographicShifts : PlaneShifts;
        WriteIfKnown(names[0], shift.X / _network.ResultUnit.Size);
        WriteIfKnown(names[1], shift.Y / _network.ResultUnit.Size);
        WriteIfKnown(names[2], shift.Z / _network.ResultUnit.Size);
        WriteIfKnown("shift", shift.InPlane.Magnitude / _network.ResultUnit.Size);
    }

    private void WriteIfKnown(string name, double value)
    {
        if (double.IsFinite(value))
            json.WriteNumber(name, Math.Round(value, Decimals.Coordinate));
    }
}
