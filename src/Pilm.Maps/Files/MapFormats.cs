using Pilm.Networks;
using Pilm.Networks.Input;

namespace Pilm.Maps.Files;

/// <summary>Finds a map's format by its content, and takes the copy that a run keeps.</summary>
internal static class MapFormats
{
    private static readonly IMapFormat[] All = [new GeoPackageMap(), new ShapefileMap(), new GeoJsonMap()];

    public static IMapFormat Of(MapCopy map) => Array.Find(All, format => format.Ending == map.Parts[0].Ending)!;

    /// <summary>The main file, and then its companions.</summary>
    /// <exception cref="InputException">It is missing, or no map.</exception>
    public static List<(string Ending, string Path)> FilesAt(string path)
    {
        const string Known = "Name a GeoPackage, the .shp file of a Shapefile, or a GeoJSON file in UTF-8.";
        if (InputDisk.HasFolder(path))
            throw new InputException($"{path}: this is a folder. {Known}");
        byte[] start = TextFile.StartOf(path);
        IMapFormat format = Array.Find(All, each => each.Recognises(start))
            ?? throw new InputException($"{path}: this is no map. {Known}");

        string folder = Path.GetDirectoryName(path) is { Length: > 0 } given ? given : ".";
        string[] beside = [.. InputDisk.FilesIn(folder).Order(StringComparer.Ordinal)];
        List<(string, string)> files = [(format.Ending, path)];
        foreach (var (ending, name) in format.Companions(Path.GetFileName(path)))
        {
            string? found = Find(name, StringComparison.Ordinal) ?? Find(name, StringComparison.OrdinalIgnoreCase);
            if (found is not null && InputDisk.LengthOf(found) > 0)
                files.Add((ending, found));
        }
        return files;

        string? Find(string name, StringComparison comparison) =>
            Array.Find(beside, file => Path.GetFileName(file).Equals(name, comparison));
    }

    public static MapPart[] PartsAt(string path) =>
        [.. FilesAt(path).Select(file => new MapPart(file.Ending, TextFile.ReadBytes(file.Path)))];
}
