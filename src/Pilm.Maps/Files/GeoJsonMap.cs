using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using NetTopologySuite.Geometries;
using NetTopologySuite.IO.Converters;
using Pilm.Networks;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Output;

namespace Pilm.Maps.Files;

internal sealed class GeoJsonMap : IMapFormat
{
    private static readonly JsonDocumentOptions Lenient = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    private static readonly string[] Types =
    [
        "Point",
        "LineString",
        "Polygon",
        "MultiPoint",
        "MultiLineString",
        "MultiPolygon",
        "GeometryCollection",
    ];

    private static JsonSerializerOptions Geometries =>
        field ??= new()
        {
            Converters = { new GeoJsonConverterFactory() },
            AllowTrailingCommas = true,
            ReadCommentHandling = JsonCommentHandling.Skip,
        };

    public string Ending => MapEndings.GeoJson[0];

    public bool Recognises(ReadOnlySpan<byte> start) =>
        start[MarkLengthOf(start)..].TrimStart(" \t\r\n"u8) is [(byte)'{', not 0, ..];

    public IEnumerable<(string Ending, string Name)> Companions(string name) => [];

    public void Read(MapCopy map, MapReading reading)
    {
        try
        {
            using JsonDocument document = Parse(map);
            JsonElement root = document.RootElement;
            string name = TextOf(root.Member("name")) ?? Path.GetFileNameWithoutExtension(map.Name);
            var layer = new MapLayer(name, SystemOf(root, reading));
            JsonElement[] features = TextOf(root.Member("type")) switch
            {
                "FeatureCollection" when root.Member("features") is { ValueKind: JsonValueKind.Array } list =>
                [
                    .. list.EnumerateArray(),
                ],
                "Feature" => [root],
                _ => throw reading.Refusal("this JSON file is no GeoJSON FeatureCollection."),
            };
            foreach (var (place, feature) in features.Index())
            {
                if (
                    feature.Member("geometry") is
                    { ValueKind: not (JsonValueKind.Null or JsonValueKind.Undefined) } shape
                )
                    reading.Add(Describe(layer, place, feature, reading), () => Decode(shape));
            }
        }
        catch (JsonException error)
        {
            throw new InputException($"{map.Path}:{error.LineNumber + 1}: this is not well-formed JSON.");
        }
    }

    public void Write(MapCopy map, string path, Move move, string? provisional)
    {
        using JsonDocument document = Parse(map);
        var text = new GeoJsonText(map.Parts[0].Bytes, move);
        text.MoveObject(document.RootElement);
        AtomicFile.Write(path, stream => text.Write(stream, provisional));
    }

    private static int MarkLengthOf(ReadOnlySpan<byte> text) =>
        text.StartsWith(Encoding.UTF8.Preamble) ? Encoding.UTF8.Preamble.Length : 0;

    private static JsonDocument Parse(MapCopy map) =>
        JsonDocument.Parse(map.Parts[0].Bytes.AsMemory(MarkLengthOf(map.Parts[0].Bytes)), Lenient);

    private static Geometry Decode(JsonElement shape) =>
        TextOf(shape.Member("type")) is { } type && !Types.Contains(type)
            ? throw new FormatException($"its type of geometry, {UserText.Quote(type)}, is no point, line or polygon")
            : shape.Deserialize<Geometry>(Geometries)!;

    // Files from before RFC 7946 may name their system, as "urn:ogc:def:crs:EPSG::2154" or "EPSG:2154".
    private static StatedSystem SystemOf(JsonElement root, MapReading reading)
    {
        JsonElement properties = root.Member("crs").Member("properties");
        if ((TextOf(properties.Member("name")) ?? TextOf(properties.Member("code"))) is not { } name)
            return new StatedSystem(EpsgDatum.Wgs84) { IsAssumed = true };
        if (name.EndsWith("CRS84", StringComparison.OrdinalIgnoreCase))
            return new StatedSystem(EpsgDatum.Wgs84);
        return new StatedSystem(
            EpsgCodes.NumberOf(name.Split(':', '/')[^1])
                ?? throw reading.Refusal($"its coordinate system, {UserText.Quote(name)}, has no EPSG code.")
        );
    }

    private static MapFeature Describe(MapLayer layer, int place, JsonElement feature, MapReading reading)
    {
        JsonElement id = feature.Member("id");
        string? name = id.ValueKind == JsonValueKind.String ? TextOf(id) : null;
        string? sheet = null;
        if (feature.Member("properties") is { ValueKind: JsonValueKind.Object } properties)
        {
            foreach (JsonProperty property in properties.EnumerateObject())
            {
                if (property.Value.ValueKind == JsonValueKind.String)
                    name ??= TextOf(property.Value);
                if (reading.NamesSheets(Decoded(() => property.Name, JsonMarshal.GetRawUtf8PropertyName(property))))
                    sheet = TextOf(property.Value);
            }
        }
        bool isNumbered = id.ValueKind == JsonValueKind.Number && id.TryGetInt64(out _);
        return new MapFeature(layer, isNumbered ? id.GetInt64() : place, name, sheet);
    }

    private static string? TextOf(JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.String => Decoded(() => value.GetString()!, JsonMarshal.GetRawUtf8Value(value)[1..^1]),
            JsonValueKind.Number or JsonValueKind.True or JsonValueKind.False => value.GetRawText(),
            _ => null,
        };

    // Attributes are copied as bytes, so text that is not UTF-8 is no obstacle.
    private static string Decoded(Func<string> decode, ReadOnlySpan<byte> raw)
    {
        try
        {
            return decode();
        }
        catch (InvalidOperationException)
        {
            return Encoding.Latin1.GetString(raw);
        }
    }
}
