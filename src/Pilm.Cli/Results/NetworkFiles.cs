using Pilm.Api;
using Pilm.Cli.Inputs;
using Pilm.Cli.Runs;
using Pilm.Continuation;
using Pilm.Networks.Jobs;
using Pilm.Networks.Output;
using Pilm.Networks.Statistics;
using Pilm.Reports;

namespace Pilm.Cli.Results;

/// <summary>The results of a network.</summary>
internal static class NetworkFiles
{
    // The points' and the observations'. A CSV folder lists constraints.csv even if there is none.
    private const int FilesInTitle = 2;

    public static Summary Write(
        RunFolder folder,
        NetworkJob job,
        RunSettings settings,
        RunResult result,
        OutputChoice outputs,
        int threads
    )
    {
        SolverState state = result.State;

        // A stored analysis may hold more than is asked for now.
        var analysis = (NetworkAnalysis?)result.Analysis;
        if (analysis is not null && !outputs.NeedsPrecision())
            analysis = analysis with { Cofactors = null };
        var adjustment = new Adjustment(job.Variables, settings, state, analysis);
        string? shortfall = Summary.Shortfall(settings, state);
        List<string> warnings = adjustment.Warnings(FlagWording.Instance);

        if (outputs.Has(OutputFile.Points, OutputFile.Precision))
        {
            bool withPrecision = outputs.Has(OutputFile.Precision);
            AtomicFile.WriteCsv(folder[RunFiles.Points], csv =>
                PointsTable.Write(csv, adjustment, withPrecision, shortfall, threads)
            );
        }
        if (outputs.Has(OutputFile.Residuals))
            AtomicFile.WriteCsv(folder[RunFiles.Residuals], csv => ResidualsTable.Write(csv, adjustment, threads));
        if (outputs.Has(OutputFile.Geojson))
            WriteGeoJson(folder[RunFiles.GeoJson], adjustment, outputs.Crs, shortfall, warnings);

        var summary = new Summary(
            settings,
            state,
            adjustment.Fit,
            adjustment.DegreesOfFreedom,
            adjustment.Defect,
            adjustment.SigmaRatio,
            warnings
        );
        NetworkDetails.AddTo(summary.Details, adjustment);
        if (outputs.Has(OutputFile.Report))
        {
            RunReport report = summary.Report(string.Join(", ", job.Network.Files.Take(FilesInTitle)));
            int[] blocks = analysis is { BlockOfPoint: [_, ..] ofRun } ? ofRun : new int[job.Network.Points.Length];
            AtomicFile.Write(folder[RunFiles.Report], stream =>
                report.WriteNetwork(stream, adjustment, blocks, threads)
            );
        }
        return summary;
    }

    private static void WriteGeoJson(
        string path,
        Adjustment adjustment,
        string? crs,
        string? shortfall,
        List<string> warnings
    )
    {
        if (!adjustment.Network.HasPlane)
        {
            warnings.Add("The network has no plane coordinates, so points.geojson was not written.");
            return;
        }
        var system = LayerSystem.For(adjustment.Network, crs);
        AtomicFile.Write(path, stream => GeoJson.Write(stream, adjustment, system, shortfall));
        if (system.Warning is { } warning)
            warnings.Add(crs is null ? $"{warning} Name one with --crs." : warning);
    }
}
