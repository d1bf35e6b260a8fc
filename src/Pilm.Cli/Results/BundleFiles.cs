using Pilm.Bundle;
using Pilm.Cli.Folders;
using Pilm.Cli.Runs;
using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Model;
using Pilm.Networks.Output;
using Pilm.Reports;

namespace Pilm.Cli.Results;

/// <summary>The results of a bundle adjustment. It has no datum, and so no precision.</summary>
internal static class BundleFiles
{
    // A bundle has no unit of length, and its points may all be tiny.
    private const int PointDecimals = 9;
    private const int PixelDecimals = 6;

    public static Summary Write(
        Draft folder,
        BundleJob job,
        RunSettings settings,
        SolverState state,
        OutputChoice outputs
    )
    {
        Problem problem = job.Pose(settings);
        double[] residuals = TermReader.ResidualsOf(problem.Batches[0], problem.Offset, state.X);

        AtomicFile.Write(folder[RunFiles.Bundle], stream => BalFile.Write(stream, job, state.X));
        if (outputs.Has(OutputFile.Points))
        {
            int firstValue = problem.Offset[job.Cameras];
            string? shortfall = Summary.Shortfall(settings, state);
            AtomicFile.WriteCsv(folder[RunFiles.Points], csv =>
                WritePoints(csv, state.X.AsSpan(firstValue), shortfall)
            );
        }
        if (outputs.Has(OutputFile.Residuals))
            AtomicFile.WriteCsv(folder[RunFiles.Residuals], csv => WriteResiduals(csv, job, residuals));

        List<string> warnings = [.. state.Warnings];
        OutputFile[] maps = [OutputFile.Geojson, OutputFile.Geopackage, OutputFile.Dxf, OutputFile.Pnezd];
        foreach (OutputFile map in maps.Intersect(outputs.Files))
            warnings.Add($"A bundle adjustment has no map, so {RunFiles.Of(map)} was not written.");
        if (outputs.Has(OutputFile.Relative) || outputs.Precision is not null)
            warnings.Add("A bundle adjustment has no precision, so none was scaled, written or tested.");
        var fit = Fit.Of(residuals);
        double? sigmaRatio = job.DegreesOfFreedom > 0 ? Math.Sqrt(2 * fit.Cost / job.DegreesOfFreedom) : null;
        var summary = new Summary(settings, state, fit, job.DegreesOfFreedom, BundleJob.Defect, sigmaRatio, warnings);
        if (outputs.Has(OutputFile.Report))
        {
            RunReport report = summary.Report(outputs.Title ?? "Bundle adjustment");
            AtomicFile.Write(folder[RunFiles.Report], stream => report.WriteResiduals(stream, residuals, "pixels"));
        }
        return summary;
    }

    private static void WritePoints(CsvWriter csv, ReadOnlySpan<double> coordinates, string? shortfall)
    {
        string[] axes = ["x", "y", "z"];
        string[] provisional = shortfall is null ? [] : [shortfall];
        csv.Row(["id", .. axes, .. provisional.Select(_ => "provisional")]);
        for (int point = 0; point < coordinates.Length / axes.Length; point++)
        {
            csv.Number(point, 0);
            foreach (double value in coordinates.Slice(point * axes.Length, axes.Length))
                csv.Number(value, PointDecimals);
            csv.Row(provisional);
        }
    }

    // All three arrays hold a pair for each sighting.
    private static void WriteResiduals(CsvWriter csv, BundleJob job, double[] residuals)
    {
        csv.Row("camera", "point", "x", "y", "residual_x", "residual_y");
        for (int at = 0; at < residuals.Length; at += 2)
        {
            csv.Number(job.Sightings[at], 0).Number(job.Sightings[at + 1], 0);
            csv.Number(job.Pixels[at]).Number(job.Pixels[at + 1]);
            csv.Number(residuals[at], PixelDecimals).Number(residuals[at + 1], PixelDecimals);
            csv.EndRow();
        }
    }
}
