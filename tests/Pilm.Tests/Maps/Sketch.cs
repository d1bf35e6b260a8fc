using System.Numerics;
using System.Text;
using System.Text.Json;
using NetTopologySuite.IO;
using NetTopologySuite.IO.Converters;
using Pilm.Maps.Topology;
using Pilm.Networks;

namespace Pilm.Tests.Maps;

/// <summary>Small maps from well-known text. A sheet may stand before a shape, with a colon.</summary>
internal static class Sketch
{
    private static readonly JsonSerializerOptions Json = new() { Converters = { new GeoJsonConverterFactory() } };

    public static string GeoJson(params IEnumerable<string> shapes)
    {
        IEnumerable<string> features = shapes.Select(shape =>
        {
            string[] parts = shape.Split(':');
            string text = JsonSerializer.Serialize(new WKTReader().Read(parts[^1]), Json);
            string sheet = parts.Length > 1 ? $"\"{parts[0]}\"" : "null";
            return $$"""{"type":"Feature","properties":{"sheet":{{sheet}}},"geometry":{{text}}}""";
        });
        return $$"""{"type":"FeatureCollection","features":[{{string.Join(",\n", features)}}]}""";
    }

    public static Drawing Of(params IEnumerable<string> shapes) =>
        new(
            new MapCopy(
                "sketch.geojson",
                [new(".geojson", Encoding.UTF8.GetBytes(GeoJson(shapes)))],
                new() { SheetField = "sheet" }
            )
        );

    public static int At(this Drawing drawing, double x, double y) =>
        Array.IndexOf(drawing.Vertices, new Complex(x, y));
}
