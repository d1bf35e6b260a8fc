namespace Pilm.Networks.Input.Csv;

/// <summary>The tables of a network. That of the constraints need not exist.</summary>
internal sealed record CsvSources(CsvSource Points, CsvSource Observations, CsvSource Constraints)
{
    private const string PointsName = "points.csv";

    /// <summary>Null if there are none.</summary>
    public CsvSource? Weights { get; init; }

    /// <summary>The sheets that have one row for each shot. Beside them, no other table need exist.</summary>
    public CsvSource[] Shots { get; init; } = [];

    public StrayTables Strays { get; init; } = new();

    public static CsvSource? WeightsIn(string folder) =>
        CsvSource.InFolder(folder, "weights.csv") is { Exists: true } weights ? weights : null;

    public static bool AreIn(string folder) => CsvSource.InFolder(folder, PointsName).Exists;

    public static CsvSources In(string folder)
    {
        var sources = new CsvSources(
            CsvSource.InFolder(folder, PointsName),
            CsvSource.InFolder(folder, "observations.csv"),
            CsvSource.InFolder(folder, "constraints.csv")
        )
        {
            Weights = WeightsIn(folder),
        };
        CsvSource[] missing = Array.FindAll([sources.Points, sources.Observations], source => !source.Exists);
        if (missing.Length > 0)
            throw new InputException(Array.ConvertAll(missing, source => $"{source.Path}: no such file."));
        string?[] read =
        [
            sources.Points.Path,
            sources.Observations.Path,
            sources.Constraints.Path,
            sources.Weights?.Path,
        ];
        return sources with { Strays = StrayTables.In(folder, read) };
    }
}
