using System.Globalization;
using System.Text.Json.Nodes;

namespace Pilm.Reports.Tables;

/// <summary>How a figure is written. A page holds it as a whole number of its last digit.</summary>
/// <param name="Size">Of its unit, in metres or radians.</param>
/// <param name="Decimals">How many it has.</param>
/// <param name="Symbol">Of its unit.</param>
internal sealed record NumberForm(double Size, int Decimals, string Symbol = "")
{
    private readonly double _stepsPerUnit = Math.Pow(10, Decimals) / Size;

    public string Prefix { get; init; } = "";

    /// <summary>Whether tables.js writes its seconds of arc as degrees, minutes and seconds.</summary>
    public bool IsSexagesimal { get; init; }

    public static NumberForm Plain(int decimals) => new(Size: 1, decimals);

    public double StepsOf(double value) => Math.Round(value * _stepsPerUnit);

    public string Show(double value)
    {
        string digits = (value / Size).ToString($"F{Decimals}", CultureInfo.InvariantCulture);
        return Symbol == "″" ? digits + Symbol : $"{digits} {Symbol}";
    }

    public JsonNode ToJson() =>
        new JsonObject
        {
            ["decimals"] = Decimals,
            ["prefix"] = Prefix,
            ["symbol"] = Symbol,
            ["sexagesimal"] = IsSexagesimal,
        };
}
