using Pilm.Networks.Simulation;
using Pilm.Reports;

namespace Pilm.Cli.Experiments;

/// <summary>Section 6 of the clique-tree paper, with the Cramér-Rao bound beside each figure.</summary>
internal sealed class SensorExperiment(
    int[] sizes,
    double[] sigmas,
    int[] readings,
    SensorMethod[] methods,
    int trials,
    int seed
) : Experiment
{
    protected override string Title => "Sensor experiment";

    protected override string Design =>
        $"sensors {List(sizes)}; 9 anchors; sigma {List(sigmas)}; readings {List(readings)}; "
        + $"methods {List(methods.Select(Names.Of))}; {trials} trials; seed {seed}";

    protected override Dictionary<string, string[]> Tables =>
        new()
        {
            ["sensors"] =
            [
                "method",
                "sensors",
                "readings",
                "sigma",
                "rmse",
                "cramer_rao",
                "bias",
                "variance",
                "iterations",
                "messages",
                "scalars",
                "start_messages",
            ],
        };

    protected override IEnumerable<Cell> Cells(int threads) =>
        from size in sizes
        from count in readings
        from sigma in sigmas
        select new Cell($"{size}-sensors-{count}-readings-sigma-{sigma}", () => Run(size, count, sigma));

    protected override IEnumerable<Chart> Charts(Dictionary<string, Table> tables)
    {
        Table all = tables["sensors"];
        string SceneOf(Row row) => $"{all.Figure(row, "sensors")} sensors, {all.Figure(row, "readings")} readings";
        foreach (var (scene, part) in all.By(SceneOf))
        {
            Series bound = part.SharedLine("Cramér-Rao", "method", "sigma", "cramer_rao");
            yield return AgainstSigma(scene, "RMSE", [.. part.Lines("method", "sigma", "rmse"), bound]);
            foreach (string figure in (string[])["bias", "variance", "messages"])
                yield return AgainstSigma(scene, figure, part.Lines("method", "sigma", figure));
        }
    }

    private static Chart AgainstSigma(string scene, string figure, Series[] lines) =>
        new($"{scene}: {figure}", "sigma", figure, lines, LogX: true, LogY: true);

    private IEnumerable<Row> Run(int size, int readingCount, double sigma)
    {
        var study = new SensorStudy(size, seed, sigma, readingCount, trials);
        foreach (SensorMethod method in methods)
        {
            var found = study.Run(method);
            double[] figures =
            [
                size,
                readingCount,
                sigma,
                found.Rmse,
                study.CramerRao,
                found.Bias,
                found.Variance,
                found.Iterations,
                found.Messages,
                found.Scalars,
                found.StartMessages,
            ];
            yield return new Row("sensors", [Names.Of(method)], figures);
        }
    }
}
