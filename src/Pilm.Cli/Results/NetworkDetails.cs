using System.Text.Json.Nodes;
using Pilm.Networks;
using Pilm.Networks.Geodesy.Frames;
using Pilm.Networks.Statistics;

namespace Pilm.Cli.Results;

/// <summary>The entries of summary.json that only a network has.</summary>
internal static class NetworkDetails
{
    public static void AddTo(Summary summary, Adjustment adjustment, RelativePrecision? pairs)
    {
        Dictionary<string, JsonNode?> details = summary.Details;
        details["global_test"] = adjustment.GlobalTest is { } test ? Describe(test) : null;
        if (adjustment.Precision is { } precision)
            AddBasis(summary, precision.Basis);
        if (adjustment.Tests is { } tests)
            AddTests(summary, adjustment, tests);
        details["ambiguous"] = adjustment.AmbiguousPoints.Length;
        if (adjustment.Settings.Snoop)
            details["rejected"] = adjustment.Reweighting.Rejected.Count;
        if (adjustment.Settings.VarianceComponents)
            details["sigma_factors"] = SigmaFactors(adjustment);
        if (adjustment.State.Stage.Constraints is not null)
            details["constraints_met"] = adjustment.Count(ObservationStatus.Unmet) == 0;
        ShownUnit unit = adjustment.Network.ResultUnit;
        details["units"] = unit.Symbol;
        if (unit != ShownUnit.Metre)
            summary.FurtherFigures.Add(["unit of length", unit.Symbol]);
        if (adjustment.Network.IsCalibrated)
            EstimateDetails.AddTo(summary, adjustment);
        if (adjustment.Network.Rules.IsPlan)
            PlanDetails.AddTo(summary, adjustment);
        if (adjustment.Network.Frame is { } frame)
            AddFrame(summary, frame);
        if (pairs is { Tolerance: { } tolerance })
            AddTolerance(summary, pairs, tolerance);
    }

    private static void AddBasis(Summary summary, PrecisionBasis basis)
    {
        double ellipseFactor = basis.EllipseFactor();
        summary.Details["precision"] = basis.Label;
        summary.Details["precision_scale"] = basis.Scale;
        summary.Details["ellipse_factor_95"] = ellipseFactor;
        summary.Details["interval_factor_95"] = basis.IntervalFactor();
        summary.FurtherFigures.Add(["precision", $"{basis.Label}; ellipses times {ellipseFactor:0.000} for 95 %"]);
    }

    private static void AddTests(Summary summary, Adjustment adjustment, ObservationTests tests)
    {
        int suspects = adjustment.Count(ObservationStatus.Suspect);
        int[] exposed = adjustment.UncheckedPoints;
        summary.Details["suspect"] = suspects;
        summary.Details["critical_value"] = tests.Critical;
        summary.Details["unchecked_points"] = new JsonArray([
            .. exposed.Select(point => (JsonNode)adjustment.Network.Ids[point]),
        ]);
        if (suspects > 0)
            summary.FurtherFigures.Add(["suspect observations", $"{suspects}"]);
        if (exposed.Length > 0)
            summary.FurtherFigures.Add(["unchecked points", $"{exposed.Length}"]);
    }

    private static void AddFrame(Summary summary, NetworkFrame frame)
    {
        summary.Details["frame"] = frame.Name;
        summary.Details["epoch"] = Summary.Number(Math.Round(frame.Epoch, 4));
        summary.Details["transformed_from"] = new JsonArray([.. frame.TransformedFrom.Select(name => (JsonNode)name)]);

        string epoch = double.IsNaN(frame.Epoch) ? "" : $", epoch {frame.Epoch:0.00}";
        summary.FurtherFigures.Add(["reference frame", frame.Name + epoch]);
        if (frame.TransformedFrom.Length > 0)
            summary.FurtherFigures.Add(["transformed from", string.Join(", ", frame.TransformedFrom)]);
    }

    private static void AddTolerance(Summary summary, RelativePrecision pairs, PairTolerance tolerance)
    {
        summary.Details["relative"] = new JsonObject
        {
            ["tolerance_mm"] = tolerance.Millimetres,
            ["tolerance_ppm"] = tolerance.PartsPerMillion,
            ["pairs"] = pairs.Count,
            ["failed"] = pairs.Failed,
            ["undetermined"] = pairs.Undetermined,
            ["unchecked"] = pairs.CountOf(PairResult.Unchecked),
            ["unconfirmed"] = pairs.CountOf(PairResult.Unconfirmed),
            ["passed"] = pairs.Passed,
        };
        string outcome = (pairs.Passed, pairs.Failed) switch
        {
            (true, _) => "meets",
            (_, > 0) => "fails",
            _ => pairs.Undetermined > 0 ? "cannot be tested against" : "is not proven to meet",
        };
        summary.FurtherFigures.Add(["relative precision", $"{outcome} {tolerance}"]);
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
