using Pilm.Experiments.Pages;
using Pilm.Experiments.Simulation;
using Pilm.Experiments.Trials;
using Pilm.Reports;
using static Pilm.Experiments.Pages.Phrases;

namespace Pilm.Experiments.Studies;

/// <summary>Section V of the ring paper: the error by cycle for each method, step size and number of agents.</summary>
internal sealed class TargetExperiment(RingDesign design) : Experiment
{
    private static readonly FaultPlan Faultless = new([AgentFault.None], Cycle: 0, Bias: 0);

    public override string Title => "Target experiment";

    public override string Design => design.Describe();

    public override Dictionary<string, string[]> Tables =>
        new()
        {
            ["methods"] =
            [
                "method",
                "agents",
                "step",
                "cycles_to_settle",
                "error",
                "from_least_squares",
                "messages_per_cycle",
                "scalars_per_cycle",
                .. Table.IntervalColumns("cycles_to_settle", "error", "from_least_squares"),
                Table.Converged,
            ],
            ["cycles"] = ["method", "agents", "step", "cycle", "error", .. Table.IntervalColumns("error")],
        };

    public override IEnumerable<Cell> Cells() =>
        from setting in design.Settings(Faultless)
        select new Cell(setting.Name, setting.Series, outcomes =>
            Summarise(setting.Series, setting.Series.ByFault(outcomes)[0])
        );

    protected override IEnumerable<string> Findings(Dictionary<string, Table> tables)
    {
        Table scene = tables["methods"].AtLargest("step").AtLargest("agents");
        yield return $"After {Count(design.Cycles, "cycle")} with {Scene(scene)}, "
            + Ranking(scene, "error", "error", " m");
        Table settled = scene.Where(row => !scene.IsDoubtful(row));
        if (settled.RankedBy("cycles_to_settle").Length > 0)
            yield return $"Of those that always settle, {Ranking(settled, "cycles_to_settle", "count of cycles")}";
        yield return "Measured from the least-squares solution, "
            + Ranking(scene, "from_least_squares", "distance", " m");

        if (scene.RankedBy("messages_per_cycle") is [Row fewest, .., Row most])
        {
            double least = scene.Figure(fewest, "messages_per_cycle");
            double largest = scene.Figure(most, "messages_per_cycle");
            if (largest > least)
                yield return $"A cycle takes from {least} messages to the {largest} of {scene.Label(most, "method")}.";
        }
        foreach (string doubt in Doubts(tables["methods"], failedTo: "settle"))
            yield return doubt;
    }

    protected override NetworkPicture Picture(Edition edition)
    {
        TargetSeries series = design.Pictured(Faultless) with { Edition = edition };
        string subject =
            $"The first trial with {series.Field.Agents} agents, which are the anchors, at step {series.Step}.";
        return new NetworkPicture(series.Sketch(trial: 1, AgentFault.None), subject, Names.Of(series.Method))
        {
            Ids = design.Ids,
        };
    }

    protected override IEnumerable<Plot> Plots(Dictionary<string, Table> tables)
    {
        Table course = tables["cycles"].AtLargest("step").AtLargest("agents");
        Series[] errors = course.Lines("method", "cycle", "error");
        yield return new Plot($"Error by cycle: {Scene(course)}", "cycle", "mean error, m", errors, LogY: true);

        Table methods = tables["methods"];
        Table byAgents = methods.AtLargest("step");
        Series[] last = byAgents.Lines("method", "agents", "error");
        yield return new Plot($"Last error by agents: step {design.Steps.Max()}", "agents", "mean error, m", last);

        string x = methods.Varies("step") ? "step" : "agents";
        Table settling = methods.Varies("step") ? methods.AtLargest("agents") : byAgents;
        if (settling.RankedBy("cycles_to_settle").Length > 0)
            yield return new Plot(
                $"Cycles to settle by {x}",
                x,
                "cycles",
                settling.Lines("method", x, "cycles_to_settle")
            );
    }

    private static string Scene(Table part) => $"{part.Figures("agents")[0]} agents and step {part.Figures("step")[0]}";

    private static IEnumerable<Row> Summarise(TargetSeries series, TargetOutcome[] trials)
    {
        string[] labels = [Names.Of(series.Method)];
        double[] setting = [series.Field.Agents, series.Step];
        foreach (var (point, cycle) in series.CurveCycles().Index())
        {
            var then = Mean.Of(trials.Select(trial => trial.Curve[point]));
            yield return new Row("cycles", labels, [.. setting, cycle, then.Value, .. Table.Intervals(then)]);
        }

        var settling = Mean.Of(trials.Select(trial => trial.CyclesToSettle));
        var error = Mean.Of(trials.Select(trial => trial.Error));
        var fromLeastSquares = Mean.Of(trials.Select(trial => trial.FromLeastSquares));
        double[] means =
        [
            .. setting,
            settling.Value,
            error.Value,
            fromLeastSquares.Value,
            trials.Average(trial => trial.Traffic.Messages) / series.Cycles,
            trials.Average(trial => trial.Traffic.Scalars) / series.Cycles,
            .. Table.Intervals(settling, error, fromLeastSquares),
            trials.Average(trial => series.HasSettled(trial) ? 1 : 0),
        ];
        yield return new Row("methods", labels, means);
    }
}
