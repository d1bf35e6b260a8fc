using System.Text.Json.Nodes;
using Pilm.Networks;
using Pilm.Networks.Statistics;

namespace Pilm.Cli.Results;

/// <summary>The entries of summary.json that only a network has.</summary>
internal static class NetworkDetails
{
    public static void AddTo(Dictionary<string, JsonNode?> details, Adjustment adjustment)
    {
        details["global_test"] = adjustment.GlobalTest is { } test ? Describe(test) : null;
        if (adjustment.Precision is { } precision)
            details["precision"] = precision.IsAPosteriori ? "a-posteriori" : "a-priori";
        if (adjustment.Tests is not null)
            details["suspect"] = adjustment.Count(ObservationStatus.Suspect);
        if (adjustment.Settings.Snoop)
            details["rejected"] = adjustment.Reweighting.Rejected.Count;
        if (adjustment.Settings.VarianceComponents)
            details["sigma_factors"] = SigmaFactors(adjustment);
        if (adjustment.State.Stage.Constraints is not null)
            details["constraints_met"] = adjustment.Count(ObservationStatus.Unmet) == 0;
        if (adjustment.Network.RangeBias is not null)
            AddEstimate("range_bias", adjustment.Variables.Bias, neutral: 0);
        if (adjustment.Network.RangeScale is not null)
            AddEstimate("range_scale", adjustment.Variables.Scale, neutral: 1);

        void AddEstimate(string name, int variable, double neutral)
        {
            details[name] = Summary.Number(neutral + adjustment.X[adjustment.Variables.Offset[variable]]);
            details[$"{name}_sigma"] = Summary.Number(adjustment.Precision?.SigmaOf(variable));
        }
    }

    private static JsonObject Describe(GlobalTest test) =>
        new()
        {
            ["statistic"] = test.Statistic,
            ["lower"] = test.Lower,
            ["upper"] = test.Upper,
            ["confidence"] = test.Confidence,
            ["passed"] = test.Passed,
        };

    private static JsonObject SigmaFactors(Adjustment adjustment)
    {
        JsonObject factors = [];
        foreach (var (kind, factor) in adjustment.SigmaFactors())
            factors[kind.Name] = Summary.Number(factor);
        return factors;
    }
}
