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
        $"sensors {List(sizes)}; 9 anchors; sigma {List(sigmas)}; readings {List(readings)}; methods {List(methods.Select(Names.Of))}; {trials} trials; seed {seed}";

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
        select new Cell($"{size}-sensors-{count}-readings-sigma-{sigma}", () =>
        {
            var study = new SensorStudy(size, seed, sigma, count, trials);
            return methods
                .Select(method => (Name: Names.Of(method), Found: study.Run(method)))
                .Select(run => new Row(
                    "sensors",
                    [run.Name],
                    [
                        size,
                        count,
                        sigma,
                        run.Found.Rmse,
                        study.CramerRao,
                        run.Found.Bias,
                        run.Found.Variance,
                        run.Found.Iterations,
                        run.Found.Messages,
                        run.Found.Scalars,
                        run.Found.StartMessages,
                    ]
                ));
        });

    protected override IEnumerable<Chart> Charts(Dictionary<string, Table> tables)
    {
        Table all = tables["sensors"];
        foreach (
            var (scene, part) in all.By(row =>
                $"{all.Figure(row, "sensors")} sensors, {all.Figure(row, "readings")} readings"
            )
        )
        {
            yield return new Chart(
                $"{scene}: RMSE",
                "sigma",
                "RMSE",
                [
                    .. part.Lines("method", "sigma", "rmse"),
                    part.By("method").First().Part.Line("Cramér-Rao", "sigma", "cramer_rao"),
                ],
                LogX: true,
                LogY: true
            );
            foreach (string figure in (string[])["bias", "variance", "messages"])
                yield return new Chart(
                    $"{scene}: {figure}",
                    "sigma",
                    figure,
                    part.Lines("method", "sigma", figure),
                    LogX: true,
                    LogY: true
                );
        }
    }
}
