using Pilm.Experiments.Pages;
using Pilm.Experiments.Simulation;
using Pilm.Experiments.Trials;
using Pilm.Reports;
using static Pilm.Experiments.Pages.Phrases;

namespace Pilm.Experiments.Studies;

/// <summary>Section 6 of the clique-tree paper, with the Cramér-Rao bound beside each figure.</summary>
internal sealed class SensorExperiment(
    SensorSites sites,
    double[] sigmas,
    int[] readings,
    SensorMethod[] methods,
    int trials,
    int seed
) : Experiment
{
    public override string Title => "Sensor experiment";

    public override string Design =>
        $"{sites.Design}; sigma {List(sigmas)}; readings {List(readings)}; "
        + $"methods {List(methods.Select(Names.Of))}; {trials} trials; seed {seed}";

    public override Dictionary<string, string[]> Tables =>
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
                .. Table.IntervalColumns("rmse", "iterations", "messages", "scalars", "start_messages"),
                Table.Converged,
                Table.Ambiguous,
            ],
        };

    public override IEnumerable<Cell> Cells() =>
        from site in sites.All
        from count in readings
        from sigma in sigmas
        let series = new SensorSeries(First: 1, trials, site, new RangeConditions(sigma, count), methods)
        select new Cell($"{site.Deployment.CountSensors()}-sensors-{count}-readings-sigma-{sigma}", series, outcomes =>
            Summarise(series, Array.ConvertAll(outcomes, SensorTrial.Unpack))
        );

    protected override IEnumerable<string> Findings(Dictionary<string, Table> tables)
    {
        Table bySigma = tables["sensors"].AtLargest("sensors").AtSmallest("readings");
        Table quiet = bySigma.AtSmallest("sigma");
        yield return $"With {Scene(quiet)} of each range, {Accuracy(quiet)}";
        if (bySigma.Varies("sigma"))
            yield return $"With more noise, {Accuracy(bySigma.AtLargest("sigma"))}";

        if (quiet.RankedBy("messages") is [Row fewest, .., Row most] && quiet.Figure(fewest, "messages") > 0)
        {
            double ratio = quiet.Figure(most, "messages") / quiet.Figure(fewest, "messages");
            yield return $"At sigma {sigmas.Min()}, and not counting a start, {Method(quiet, fewest)} sends the "
                + $"fewest messages, {Figure(quiet.MeanOf(fewest, "messages"))}. "
                + $"The most, {Number(ratio)} times as many, are sent by {Method(quiet, most)}.";
        }
        foreach (string doubt in Doubts(tables["sensors"]))
            yield return doubt;
    }

    protected override NetworkPicture Picture(Edition edition)
    {
        var conditions = new RangeConditions(sigmas.Min(), readings.Min());
        Sketch sketch = new SensorSeries(First: 1, Count: 1, sites.Largest, conditions, methods)
        {
            Edition = edition,
        }.Sketch();
        string subject =
            $"The first trial with {Count(sites.Largest.Deployment.CountSensors(), "sensor")}, "
            + $"at sigma {conditions.Sigma} and {Count(conditions.Readings, "reading")}.";
        return new NetworkPicture(sketch, subject, Names.Of(methods[0])) { Ids = sites.Ids };
    }

    // Each plot varies one setting, from the scene that the findings begin with.
    protected override IEnumerable<Plot> Plots(Dictionary<string, Table> tables)
    {
        Table all = tables["sensors"];
        Table bySigma = all.AtLargest("sensors").AtSmallest("readings");
        string scene = Scene(bySigma);
        yield return Errors($"Error by noise: {scene}", bySigma, "sigma");

        Series[] messages = bySigma.Lines("method", "sigma", "messages");
        if (messages.Any(line => line.Y.Any(double.IsFinite)))
            yield return new Plot($"Messages by noise: {scene}", "sigma", "messages", messages, LogX: true, LogY: true);

        Table quiet = all.AtSmallest("sigma");
        if (all.Varies("sensors"))
            yield return Errors($"Error by size: sigma {sigmas.Min()}", quiet.AtSmallest("readings"), "sensors");
        if (all.Varies("readings"))
            yield return Errors($"Error by readings: sigma {sigmas.Min()}", quiet.AtLargest("sensors"), "readings");
    }

    private static string Scene(Table part) =>
        $"{Count(part.Figures("sensors")[0], "sensor")} and {Count(part.Figures("readings")[0], "reading")}";

    private static string Accuracy(Table scene) =>
        $"at sigma {scene.Figures("sigma")[0]}, {Ranking(scene, "rmse", "RMSE")} "
        + $"The Cramér-Rao bound is {Number(scene.Figures("cramer_rao")[0])}.";

    private static Plot Errors(string title, Table part, string x)
    {
        Series bound = part.ReferenceLine("Cramér-Rao", "method", x, "cramer_rao");
        return new Plot(title, x, "RMSE", [.. part.Lines("method", x, "rmse"), bound], LogX: true, LogY: true);
    }

    private static IEnumerable<Row> Summarise(SensorSeries series, SensorTrial[] trials)
    {
        foreach (var (index, method) in series.Methods.Index())
        {
            var score = new SensorScore(trials, index);
            double[] figures =
            [
                series.Site.Deployment.CountSensors(),
                series.Conditions.Readings,
                series.Conditions.Sigma,
                score.Rmse.Value,
                score.CramerRao,
                score.Bias,
                score.Variance,
                score.Iterations.Value,
                score.Messages.Value,
                score.Scalars.Value,
                score.StartMessages.Value,
                .. Table.Intervals(score.Rmse, score.Iterations, score.Messages, score.Scalars, score.StartMessages),
                score.ConvergedShare,
                score.AmbiguousShare,
            ];
            yield return new Row("sensors", [Names.Of(method)], figures);
        }
    }
}
