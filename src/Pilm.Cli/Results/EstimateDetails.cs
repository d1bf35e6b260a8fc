using System.Text.Json.Nodes;
using Pilm.Networks;
using Pilm.Networks.Statistics;

namespace Pilm.Cli.Results;

/// <summary>The further unknowns in the summary.</summary>
internal static class EstimateDetails
{
    private const double Ppm = 1e-6;

    public static void AddTo(Summary summary, Adjustment adjustment)
    {
        JsonArray all = [];
        foreach (Estimate estimate in Estimate.AllOf(adjustment))
        {
            JsonNode entry = new JsonObject
            {
                ["name"] = estimate.Name,
                ["instrument"] = estimate.Instrument,
                ["value"] = Summary.Number(estimate.Value),
                ["sigma"] = Summary.Number(estimate.Sigma),
                ["unit"] = estimate.Unit,
            };
            all.Add(entry);
            summary.FurtherFigures.Add(FigureOf(estimate));
            if (estimate is { Name: "range-bias", Instrument: null })
                AddOfAllRanges("range_bias", estimate, neutral: 0, size: 1);
            if (estimate is { Name: "range-scale", Instrument: null })
                AddOfAllRanges("range_scale", estimate, neutral: 1, Ppm);
        }
        summary.Details["estimates"] = all;

        void AddOfAllRanges(string name, Estimate estimate, double neutral, double size)
        {
            summary.Details[name] = Summary.Number(neutral + estimate.Value * size);
            summary.Details[$"{name}_sigma"] = Summary.Number(estimate.Sigma * size);
        }
    }

    private static string[] FigureOf(Estimate estimate)
    {
        string format = estimate.Unit is "ppm" or "arcsec" ? "0.00" : "0.0000";
        string owner = estimate.Instrument is null ? "" : $" of {UserText.Quote(estimate.Instrument)}";
        string sigma = estimate.Sigma is double known ? $" ± {known.ToString(format, null)}" : "";
        return [estimate.Name + owner, $"{estimate.Value?.ToString(format, null)}{sigma} {estimate.Unit}".Trim()];
    }
}
