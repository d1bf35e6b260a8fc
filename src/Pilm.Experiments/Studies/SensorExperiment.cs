using Pilm.Experiments.Pages;
using Pilm.Experiments.Simulation;
using Pilm.Experiments.Trials;
using Pilm.Reports;
using static Pilm.Experiments.Pages.Phrases;

namespace Pilm.Experiments.Studies;

/// <summary>Section 6 of the clique-tree paper, with the Cramér-Rao bound beside each figure.</summary>
internal sealed class SensorExperiment(SensorDesign design, double[] sigmas, int[] readings) : Experiment
{
    private readonly TableForm<SensorScore> _form = new TableForm<SensorScore>("sensors")
        .Keys("method", "sensors", "readings", "sigma")
        .Mean("rmse", score => score.Rmse)
        .Figure("cramer_rao", score => score.CramerRao)
        .Figure("bias", score => score.Bias)
        .Figure("variance", score => score.Variance)
        .Mean("iterations", score => score.Iterations)
        .Mean("messages", score => score.Messages)
        .Mean("scalars", score => score.Scalars)
        .Mean("start_messages", score => score.StartMessages)
        .Intervals()
        .Figure(Table.Converged, score => score.ConvergedShare)
        .Figure(Table.Ambiguous, score => score.AmbiguousShare);

    public override string Title => "Sensor experiment";

    public override string Design => design.Describe($"sigma {List(sigmas)}; readings {List(readings)}");

    public override Dictionary<string, string[]> Tables => new() { ["sensors"] = _form.Columns };

    public override IEnumerable<Cell> Cells() =>
        from site in design.Sites
        from count in readings
        from sigma in sigmas
        let name = $"{site.Deployment.CountSensors()}-sensors-{count}-readings-sigma-{sigma}"
        select design.CellOf(name, site, new RangeConditions(sigma, count), _form, [count, sigma]);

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
        string subject =
            $"The first trial with {Count(design.Largest.Deployment.CountSensors(), "sensor")}, "
            + $"at sigma {conditions.Sigma} and {Count(conditions.Readings, "reading")}.";
        return design.Picture(conditions, edition, subject);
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
}
