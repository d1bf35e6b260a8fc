using System.Text.Json.Nodes;
using Pilm.Blocks;
using Pilm.Bundle;
using Pilm.Cli.Runs;
using Pilm.Methods;
using Pilm.Model;
using Pilm.Networks;
using Pilm.Networks.Output;
using Pilm.Networks.Statistics;
using Pilm.Reports;

namespace Pilm.Cli.Results;

/// <summary>Writes a run's results. The summary comes last: once it is there, all is there.</summary>
internal static class ResultFiles
{
    public static Summary Write(
        RunFolder folder,
        Job job,
        RunSettings settings,
        SolverState state,
        OutputChoice outputs
    )
    {
        // Whoever cancels a run wants it over, not its statistics.
        if (state.Status == Status.Cancelled)
            outputs = outputs with { Files = [OutputFile.Points] };
        Summary summary = job switch
        {
            NetworkJob network => WriteNetwork(folder, network, settings, state, outputs),
            BundleJob bundle => BundleFiles.Write(folder, bundle, settings, state, outputs),
            _ => throw new InputException(
                $"This run's input has the format '{job.Format}'. Fetch its result from the program that submitted it."
            ),
        };
        if (state.Traffic is (> 0 and var messages, var scalars))
            (summary.Details["messages"], summary.Details["scalars"]) = (messages, scalars);
        AtomicFile.Write(folder[RunFiles.Summary], summary.Write);
        return summary;
    }

    private static Summary WriteNetwork(
        RunFolder folder,
        NetworkJob job,
        RunSettings settings,
        SolverState state,
        OutputChoice outputs
    )
    {
        var adjustment = new Adjustment(
            job,
            settings,
            state,
            withPrecision: outputs.Has(OutputFile.Precision, OutputFile.Residuals, OutputFile.Report)
        );
        string? shortfall = Summary.Shortfall(settings, state);
        if (outputs.Has(OutputFile.Points, OutputFile.Precision))
            AtomicFile.WriteCsv(folder[RunFiles.Points], csv =>
                NetworkTables.WritePoints(csv, adjustment, outputs.Has(OutputFile.Precision), shortfall)
            );
        if (outputs.Has(OutputFile.Residuals))
            AtomicFile.WriteCsv(folder[RunFiles.Residuals], csv => NetworkTables.WriteResiduals(csv, adjustment));

        List<string> warnings = [.. adjustment.Warnings];
        if (outputs.Has(OutputFile.Geojson))
        {
            if (job.Network.HasPlane)
                AtomicFile.Write(folder[RunFiles.GeoJson], stream =>
                    GeoJson.Write(stream, adjustment, outputs.Crs, shortfall)
                );
            if (!job.Network.HasPlane)
                warnings.Add("The network has no plane coordinates, so points.geojson was not written.");
            else if (outputs.Crs is null)
                warnings.Add(
                    "points.geojson names no coordinate system, so a GIS will take its metres for degrees. Name one with --crs."
                );
        }

        var summary = new Summary(
            settings,
            state,
            adjustment.Fit,
            adjustment.DegreesOfFreedom,
            adjustment.Defect,
            adjustment.SigmaRatio,
            warnings
        );
        AddDetails(summary.Details, adjustment);
        if (outputs.Has(OutputFile.Report))
            AtomicFile.Write(folder[RunFiles.Report], stream =>
                summary
                    .Report(string.Join(", ", job.Network.Files.Take(2)))
                    .WriteNetwork(stream, adjustment, BlocksOfPoints(job, settings, state))
            );
        return summary;
    }

    // The partition follows from the problem alone, so no checkpoint needs to hold it.
    private static int[] BlocksOfPoints(NetworkJob job, RunSettings settings, SolverState state)
    {
        if (settings.Strategy != Strategy.Pilm || state.Blocks == 1)
            return new int[job.Network.Points.Length];
        Problem problem = state.Stage.Apply(job.Pose(settings, state.Stage.JobState));
        int[] blocks = BlockCutter.BlockOfEachVariable(problem, settings.BlockCount(problem));
        return Array.ConvertAll(job.Variables.Plane, variable => variable < 0 ? 0 : blocks[variable]);
    }

    private static void AddDetails(Dictionary<string, JsonNode?> details, Adjustment adjustment)
    {
        details["global_test"] = adjustment.GlobalTest is { } test
            ? new JsonObject
            {
                ["statistic"] = test.Statistic,
                ["lower"] = test.Lower,
                ["upper"] = test.Upper,
                ["confidence"] = test.Confidence,
                ["passed"] = test.Passed,
            }
            : null;
        if (adjustment.Precision is { } precision)
            details["precision"] = precision.IsAPosteriori ? "a-posteriori" : "a-priori";
        if (adjustment.Tests is not null)
            details["suspect"] = Enumerable
                .Range(0, adjustment.Observations.Length)
                .Count(i => adjustment.StatusOf(i) == "suspect");
        if (adjustment.Settings.Snoop)
            details["rejected"] = adjustment.Reweighting.Rejected.Count;
        if (adjustment.Settings.VarianceComponents)
        {
            details["sigma_factors"] = new JsonObject(
                adjustment
                    .Observations.Where(o => o.Use == Use.Observed)
                    .DistinctBy(o => o.Kind)
                    .Select(o => KeyValuePair.Create(o.Kind.Name, Summary.Number(adjustment.Reweighting.FactorOf(o))))
            );
        }
        if (adjustment.State.Stage.Constraints is not null)
            details["constraints_met"] = !Enumerable
                .Range(0, adjustment.Observations.Length)
                .Any(i => adjustment.StatusOf(i) == "unmet");
        if (adjustment.Network.RangeBias is not null)
            AddEstimate("range_bias", adjustment.Variables.Bias, 0);
        if (adjustment.Network.RangeScale is not null)
            AddEstimate("range_scale", adjustment.Variables.Scale, 1);

        void AddEstimate(string name, int variable, double neutral) =>
            (details[name], details[$"{name}_sigma"]) = (
                Summary.Number(neutral + adjustment.X[adjustment.Variables.Offset[variable]]),
                Summary.Number(adjustment.Precision?.SigmaOf(variable))
            );
    }
}
