using System.Text.Json.Nodes;

namespace Pilm.Reports;

/// <summary>How charts.js draws a series that has no bars.</summary>
internal enum SeriesStyle
{
    Line,

    /// <summary>A dashed line to compare the others with.</summary>
    Reference,
    Links,
    SpoiledLinks,
    Ellipses,
    Errors,
    Anchors,
    Points,
    Estimates,
    Missing,
}

/// <summary>One line or one set of bars. A value that is not finite leaves a gap.</summary>
internal sealed record Series(string Name, double[] X, double[] Y, bool Bars = false)
{
    public SeriesStyle Style { get; init; }

    /// <summary>The lower end of each value's confidence interval.</summary>
    public double[] Low { get; init; } = [];

    /// <summary>The upper end.</summary>
    public double[] High { get; init; } = [];

    /// <summary>Which values rest on runs that did not converge. They are drawn hollow.</summary>
    public bool[] IsDoubtful { get; init; } = [];

    /// <summary>Shown at each point under the pointer. Users' text is safe here.</summary>
    public string[] Labels { get; init; } = [];

    public JsonObject ToJson() =>
        new()
        {
            ["name"] = Name,
            ["x"] = Numbers(X),
            ["y"] = Numbers(Y),
            ["bars"] = Bars,
            ["style"] = Names.Of(Style),
            ["low"] = Numbers(Low),
            ["high"] = Numbers(High),
            ["doubtful"] = new JsonArray([.. IsDoubtful.Select(isDoubtful => JsonValue.Create(isDoubtful))]),
            ["labels"] = new JsonArray([.. Labels.Select(label => JsonValue.Create(label))]),
        };

    private static JsonArray Numbers(double[] values) =>
        [.. values.Select(value => double.IsFinite(value) ? JsonValue.Create(value) : null)];
}

/// <summary>What charts.js draws.</summary>
internal sealed record Plot(
    string Title,
    string XLabel,
    string YLabel,
    IReadOnlyList<Series> Series,
    bool LogX = false,
    bool LogY = false
)
{
    /// <summary>If given, it is a map of this area, with one scale on both axes.</summary>
    public (double West, double East, double South, double North)? Area { get; init; }

    public JsonObject ToJson() =>
        new()
        {
            ["title"] = Title,
            ["x"] = XLabel,
            ["y"] = YLabel,
            ["logX"] = LogX,
            ["logY"] = LogY,
            ["area"] = Area is var (west, east, south, north) ? new JsonArray(west, east, south, north) : null,
            ["series"] = new JsonArray([.. Series.Select(series => series.ToJson())]),
        };
}
