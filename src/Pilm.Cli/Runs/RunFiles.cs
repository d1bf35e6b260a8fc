using Pilm.Cli.Results;
using Pilm.Networks;

namespace Pilm.Cli.Runs;

/// <summary>The names in an output folder. Scripts depend on them, so they never change.</summary>
internal static class RunFiles
{
    public const string Summary = "summary.json";
    public const string Points = "points.csv";
    public const string Ambiguous = "ambiguous.csv";
    public const string Residuals = "residuals.csv";
    public const string Relative = "relative.csv";
    public const string Report = "report.html";
    public const string GeoJson = "points.geojson";
    public const string GeoPackage = "adjusted.gpkg";
    public const string Dxf = "adjusted.dxf";
    public const string Pnezd = "pnezd.csv";
    public const string Bundle = "adjusted.bal";
    public const string MapStem = "map";
    public const string MapQuality = "map-quality.gpkg";
    public const string Areas = "areas.csv";
    public const string Iterations = "iterations.csv";
    public const string Store = "run.db";
    public const string Request = "run.pending.json";

    /// <summary>Beside <see cref="MapQuality"/>, in any format.</summary>
    private static readonly string[] OfMap = [Areas, .. Array.ConvertAll(MapEndings.All, ending => MapStem + ending)];

    /// <summary>The summary is first, so that whatever a deletion leaves never looks like a whole result.</summary>
    public static readonly string[] Results =
    [
        Summary,
        Points,
        Ambiguous,
        Residuals,
        Relative,
        Report,
        GeoJson,
        GeoPackage,
        Bundle,
        MapQuality,
        .. OfMap,
        Dxf,
        Pnezd,
    ];

    /// <summary>All that a node may write for a client.</summary>
    public static readonly string[] OfCluster = [.. Results, Iterations];

    /// <summary>SQLite keeps a log and its index beside the store.</summary>
    public static readonly string[] OfStore = [$"{Store}-wal", $"{Store}-shm", Store];

    public static string Of(OutputFile output) =>
        output switch
        {
            OutputFile.Points or OutputFile.Precision or OutputFile.Shifts => Points,
            OutputFile.Residuals => Residuals,
            OutputFile.Relative => Relative,
            OutputFile.Report => Report,
            OutputFile.Geojson => GeoJson,
            OutputFile.Geopackage => GeoPackage,
            OutputFile.Map => MapQuality,
            OutputFile.Dxf => Dxf,
            OutputFile.Pnezd => Pnezd,
        };

    /// <summary>The results that a run may write, the summary first.</summary>
    public static string[] For(OutputChoice outputs, bool isBundle)
    {
        string[] always = isBundle ? [Summary, Bundle] : [Summary];
        string[] files = [.. always.Union(outputs.Files.Select(Of)), .. outputs.Has(OutputFile.Map) ? OfMap : []];
        return files.Contains(Points) && !isBundle ? [.. files, Ambiguous] : files;
    }
}
