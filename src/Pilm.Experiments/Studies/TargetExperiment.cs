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

    private readonly TableForm<TargetScore> _methods = new TableForm<TargetScore>("methods")
        .Keys("method", "agents", "step")
        .Mean("cycles_to_settle", score => score.MeanOf(trial => trial.CyclesToSettle))
        .Mean("error", score => score.MeanOf(trial => trial.Error))
        .Mean("from_least_squares", score => score.MeanOf(trial => trial.FromLeastSquares))
        .Figure("messages_per_cycle", score => score.Trials.Average(trial => trial.Traffic.Messages) / design.Cycles)
        .Figure("scalars_per_cycle", score => score.Trials.Average(trial => trial.Traffic.Scalars) / design.Cycles)
        .Intervals()
        .Figure(Table.Converged, score => score.Trials.Average(trial => score.Series.HasSettled(trial) ? 1 : 0));
    private readonly TableForm<Mean> _cycles = new TableForm<Mean>("cycles")
        .Keys("method", "agents", "step", "cycle")
        .Mean("error", error => error)
        .Intervals();

    public override string Title => "Target experiment";

    public override string Design => design.Describe();

    public override Dictionary<string, string[]> Tables =>
        new() { ["methods"] = _methods.Columns, ["cycles"] = _cycles.Columns };

    public override IEnumerable<Cell> Cells() => design.Cells(Faultless, byFault => Summarise(byFault[0]));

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
        Sketch sketch = series.Sketch(trial: 1, AgentFault.None);
        return new NetworkPicture(sketch, subject, Names.Of(series.Method), design.Ids);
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
        Series[] cycles = settling.Lines("method", x, "cycles_to_settle");
        if (settling.RankedBy("cycles_to_settle").Length > 0)
            yield return new Plot($"Cycles to settle by {x}", x, "cycles", cycles);
    }

    private static string Scene(Table part) => $"{part.Figures("agents")[0]} agents and step {part.Figures("step")[0]}";

    private IEnumerable<Row> Summarise(TargetScore score)
    {
        string[] labels = [Names.Of(score.Series.Method)];
        foreach (var (cycle, error) in score.Curve)
            yield return _cycles.RowOf(labels, [.. score.Setting, cycle], error);
        yield return _methods.RowOf(labels, score.Setting, score);
    }
}
