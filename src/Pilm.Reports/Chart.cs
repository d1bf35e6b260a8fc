using System.Text.Json.Nodes;

namespace Pilm.Reports;

/// <summary>One line or one set of bars.</summary>
internal sealed record Series(string Name, double[] X, double[] Y, bool Bars = false)
{
    public JsonObject ToJson() =>
        new()
        {
            ["name"] = Name,
            ["x"] = Numbers(X),
            ["y"] = Numbers(Y),
            ["bars"] = Bars,
        };

    private static JsonArray Numbers(double[] values) =>
        [.. values.Select(value => double.IsFinite(value) ? JsonValue.Create(value) : null)];
}

/// <summary>What charts.js draws.</summary>
internal sealed record Chart(
    string Title,
    string XLabel,
    string YLabel,
    IReadOnlyList<Series> Series,
    bool LogX = false,
    bool LogY = false
)
{
    public JsonObject ToJson() =>
        new()
        {
            ["title"] = Title,
            ["x"] = XLabel,
            ["y"] = YLabel,
            ["logX"] = LogX,
            ["logY"] = LogY,
            ["series"] = new JsonArray([.. Series.Select(series => series.ToJson())]),
        };
}
