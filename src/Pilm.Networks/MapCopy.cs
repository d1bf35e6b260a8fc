using System.Numerics;
using Pilm.Model;

namespace Pilm.Networks;

/// <summary>Where a point lies on the map, in the map's own coordinates. NaN says that it is not on the map.</summary>
internal readonly record struct MapPlace(int Point, Complex Position);

/// <summary>One of a map's files, under the ending that a result gives it.</summary>
internal sealed record MapPart(string Ending, byte[] Bytes);

/// <summary>What users say about a map. A request stores its properties.</summary>
internal sealed record MapChoices
{
    /// <summary>The most metres between a point and its vertex. Another grid or unit is farther off.</summary>
    public const double MaxReach = 100;

    /// <summary>The field that names each feature's sheet.</summary>
    public string? SheetField { get; init; }

    public bool KeepsStraightLines { get; init; }

    /// <summary>The layers whose right angles are kept.</summary>
    public string[] SquareLayers { get; init; } = [];

    /// <summary>In metres, for a point that is tied by its coordinates. Null leaves it to the data.</summary>
    public double? Reach { get; init; }

    /// <summary>The EPSG code of a flat survey's coordinates.</summary>
    public int? Grid { get; init; }

    /// <summary>That of a map that names no system, beside a flat survey.</summary>
    public LengthUnit? PlainUnit { get; init; }
}

/// <summary>The endings of the files that a new map may have. The first of a format is its main file's.</summary>
internal static class MapEndings
{
    /// <summary>Says why a Shapefile is provisional, since the format has no place for that.</summary>
    public const string Note = ".provisional.txt";

    public static readonly string[] GeoPackage = [".gpkg"];
    public static readonly string[] GeoJson = [".geojson"];
    public static readonly string[] Shapefile =
    [
        ".shp",
        ".shx",
        ".dbf",
        ".dbt",
        ".prj",
        ".cpg",
        ".qix",
        ".qml",
        ".shp.xml",
    ];
    public static readonly string[] All = [.. GeoPackage, .. GeoJson, .. Shapefile, Note];
}

/// <summary>A map's files as they were read. They are stored with the network, for its results.</summary>
/// <param name="Path">Of the main file.</param>
/// <param name="Parts">The main file first.</param>
/// <param name="Choices">A stored copy has only those that results depend on.</param>
internal sealed record MapCopy(string Path, MapPart[] Parts, MapChoices Choices)
{
    public string Name { get; init; } = System.IO.Path.GetFileName(Path);

    public byte[]? this[string ending] => Array.Find(Parts, part => part.Ending == ending)?.Bytes;

    public static void Write(BinaryWriter writer, MapCopy? map)
    {
        writer.Write(map is not null);
        if (map is null)
            return;

        // A run may be resumed from another working directory.
        writer.Write(System.IO.Path.GetFullPath(map.Path));
        writer.WriteList(map.Parts, WritePart);
        writer.WriteOptional(map.Choices.Grid);
        writer.WriteOptional(map.Choices.PlainUnit);
        writer.Write(map.Choices.KeepsStraightLines);
        writer.WriteList(map.Choices.SquareLayers, writer.Write);
        writer.Write(map.Name);

        void WritePart(MapPart part)
        {
            writer.Write(part.Ending);
            writer.WriteArray<byte>(part.Bytes);
        }
    }

    public static MapCopy? Read(BinaryReader reader)
    {
        if (!reader.ReadBoolean())
            return null;
        string path = reader.ReadString();
        MapPart[] parts = reader.ReadList(() => new MapPart(reader.ReadString(), reader.ReadArray<byte>()));
        var choices = new MapChoices
        {
            Grid = reader.ReadOptional<int>(),
            PlainUnit = reader.ReadOptional<LengthUnit>(),
            KeepsStraightLines = reader.ReadBoolean(),
            SquareLayers = reader.ReadList(reader.ReadString),
        };
        return parts.Length > 0 && Enum.IsDefined(choices.PlainUnit.GetValueOrDefault())
            ? new MapCopy(path, parts, choices) { Name = reader.ReadString() }
            : throw new FormatException();
    }
}
