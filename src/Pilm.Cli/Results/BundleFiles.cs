using Pilm.Bundle;
using Pilm.Cli.Runs;
using Pilm.Methods;
using Pilm.Model;
using Pilm.Networks.Output;

namespace Pilm.Cli.Results;

/// <summary>The results of a bundle adjustment. It has no datum, and so no precision.</summary>
internal static class BundleFiles
{
    public static Summary Write(
        RunFolder folder,
        BundleJob job,
        RunSettings settings,
        SolverState state,
        OutputChoice outputs
    )
    {
        Problem problem = job.Pose(settings, []);
        double[] residuals = TermReader.ResidualsOf(problem.Batches[0], problem.Offset, state.X);
        string[] provisional = Summary.Shortfall(settings, state) is { } reason ? [reason] : [];
        AtomicFile.Write(folder[RunFiles.Bundle], stream => BalFile.Write(stream, job, state.X));
        if (outputs.Has(OutputFile.Points))
        {
            AtomicFile.WriteCsv(folder[RunFiles.Points], csv =>
            {
                csv.Row(["id", "x", "y", "z", .. provisional.Select(_ => "provisional")]);
                for (int point = 0, at = problem.Offset[job.Cameras]; point < job.Points; point++, at += 3)
                    csv.Number(point, 0)
                        .Number(state.X[at], 9)
                        .Number(state.X[at + 1], 9)
                        .Number(state.X[at + 2], 9)
                        .Row(provisional);
            });
        }
        if (outputs.Has(OutputFile.Residuals))
        {
            AtomicFile.WriteCsv(folder[RunFiles.Residuals], csv =>
            {
                csv.Row("camera", "point", "x", "y", "residual_x", "residual_y");
                for (int at = 0; at < residuals.Length; at += 2)
                    csv.Number(job.Sightings[at], 0)
                        .Number(job.Sightings[at + 1], 0)
                        .Number(job.Pixels[at])
                        .Number(job.Pixels[at + 1])
                        .Number(residuals[at], 6)
                        .Number(residuals[at + 1], 6)
                        .EndRow();
            });
        }

        var fit = Fit.Of(residuals);
        string[] warnings =
        [
            .. state.Warnings,
            .. outputs.Has(OutputFile.Geojson)
                ? (string[])["A bundle adjustment has no map, so points.geojson was not written."]
                : [],
        ];
        var summary = new Summary(
            settings,
            state,
            fit,
            job.DegreesOfFreedom,
            BundleJob.Defect,
            job.DegreesOfFreedom > 0 ? Math.Sqrt(2 * fit.Cost / job.DegreesOfFreedom) : null,
            warnings
        );
        if (outputs.Has(OutputFile.Report))
            AtomicFile.Write(folder[RunFiles.Report], stream =>
                summary.Report("Bundle adjustment").WriteResiduals(stream, residuals, "pixels")
            );
        return summary;
    }
}
