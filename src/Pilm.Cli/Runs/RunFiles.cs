using Pilm.Cli.Results;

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
    public const string Bundle = "adjusted.bal";
    public const string Iterations = "iterations.csv";
    public const string Store = "run.db";
    public const string Request = "run.pending.json";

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
        };

    /// <summary>The results that a run may write, the summary first.</summary>
    public static string[] For(OutputChoice outputs, bool isBundle)
    {
        string[] always = isBundle ? [Summary, Bundle] : [Summary];
        string[] files = [.. always.Union(outputs.Files.Select(Of))];
        return files.Contains(Points) && !isBundle ? [.. files, Ambiguous] : files;
    }
}
