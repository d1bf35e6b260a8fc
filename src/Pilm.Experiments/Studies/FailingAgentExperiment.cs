using Pilm.Experiments.Pages;
using Pilm.Experiments.Simulation;
using Pilm.Experiments.Trials;
using Pilm.Reports;
using static Pilm.Experiments.Pages.Phrases;

namespace Pilm.Experiments.Studies;

/// <summary>
/// One agent of a ring falls silent, or begins to measure too long. Each scene is also run without a fault, and the
/// harm is the difference, so that the scenes' own spread does not hide it.
/// </summary>
/// <param name="design">The ring.</param>
/// <param name="cycle">After which the agent fails.</param>
/// <param name="bias">See <see cref="AgentFailure.Bias"/>.</param>
internal sealed class FailingAgentExperiment(RingDesign design, int cycle, double bias) : Experiment
{
    private static readonly AgentFault[] Faults = [AgentFault.Silent, AgentFault.Biased];

    private readonly FaultPlan _plan = new([AgentFault.None, .. Faults], cycle, bias);
    private readonly TableForm<Paired> _faults = new TableForm<Paired>("faults")
        .Keys("method", "fault", "agents", "step")
        .Mean("error", runs => runs.Struck.MeanOf(trial => trial.Error))
        .Mean("added_error", runs => Mean.OfSigned(runs.Each((struck, sound) => struck.Error - sound.Error)))
        .Figure("messages", runs => runs.Struck.Trials.Average(trial => trial.Traffic.Messages))
        .Intervals()
        .Figure(Table.Converged, runs => runs.Each(runs.HaveSettled).Average(both => both ? 1 : 0));
    private readonly TableForm<Mean> _cycles = new TableForm<Mean>("cycles")
        .Keys("method", "fault", "agents", "step", "cycle")
        .Mean("error", error => error)
        .Intervals();

    public override string Title => "A failing agent";

    public override string Design => $"fails after cycle {cycle}; bias {bias}; {design.Describe()}";

    public override Dictionary<string, string[]> Tables =>
        new() { ["faults"] = _faults.Columns, ["cycles"] = _cycles.Columns };

    public override IEnumerable<Cell> Cells() => design.Cells(_plan, Summarise);

    protected override IEnumerable<string> Findings(Dictionary<string, Table> tables)
    {
        Table all = tables["faults"].AtLargest("step");
        Table few = all.AtSmallest("agents");
        double agents = few.Figures("agents")[0];
        yield return $"With {agents} sound agents, {Ranking(Under(AgentFault.None, few), "error", "error", " m")}";
        yield return $"When one falls silent after cycle {cycle}, {Harm(Under(AgentFault.Silent, few))}.";
        yield return $"When its ranges become {Percent(bias)} too long, {Harm(Under(AgentFault.Biased, few))}.";
        if (all.Varies("agents"))
        {
            Table many = Under(AgentFault.Biased, all.AtLargest("agents"));
            yield return $"With such an agent among {many.Figures("agents")[0]}, {Harm(many)}.";
        }
        foreach (string doubt in Doubts(tables["faults"], failedTo: "settle"))
            yield return doubt;
    }

    protected override NetworkPicture Picture(Edition edition)
    {
        TargetSeries series = design.Pictured(_plan) with { Edition = edition };
        string subject = $"The first trial in which one of {series.Field.Agents} agents, the anchors, falls silent.";
        Sketch sketch = series.Sketch(trial: 1, AgentFault.Silent);
        return new NetworkPicture(sketch, subject, Names.Of(series.Method), design.Ids, spoiled: "silent");
    }

    protected override IEnumerable<Plot> Plots(Dictionary<string, Table> tables)
    {
        Table course = tables["cycles"].AtLargest("step").AtSmallest("agents");
        string method = Names.Of(design.Methods[0]);
        Series[] errors = course.Where("method", method).Lines("fault", "cycle", "error");
        string title = $"Error by cycle: {method}, {course.Figures("agents")[0]} agents";
        yield return new Plot(title, "cycle", "mean error, m", errors, LogY: true);

        // One target that has run away would flatten every other line.
        Table faults = tables["faults"].AtLargest("step");
        foreach (AgentFault fault in Faults)
        {
            Series[] added = [.. Under(fault, faults).Lines("method", "agents", "added_error").Select(WithoutDoubtful)];
            yield return new Plot($"Error added by a {Names.Of(fault)} agent, if settled", "agents", "metres", added);
        }
    }

    private static Series WithoutDoubtful(Series line) =>
        line with
        {
            Y = [.. line.Y.Zip(line.IsDoubtful, (y, isDoubtful) => isDoubtful ? double.NaN : y)],
            IsDoubtful = new bool[line.Y.Length],
        };

    private static Table Under(AgentFault fault, Table table) => table.Where("fault", Names.Of(fault));

    private static string Harm(Table scene)
    {
        return $"the last error changes by {InWords(scene.Rows.Select(Change))}";

        string Change(Row row)
        {
            Mean added = scene.MeanOf(row, "added_error");
            string doubt = added.Low < 0 && added.High > 0 ? ", which is within chance," : "";
            return $"{(added.Value > 0 ? "+" : "")}{Figure(added, " m")}{doubt} for {Method(scene, row)}";
        }
    }

    private IEnumerable<Row> Summarise(TargetScore[] byFault)
    {
        foreach (var (fault, score) in _plan.Faults.Zip(byFault))
        {
            string[] labels = [Names.Of(score.Series.Method), Names.Of(fault)];
            foreach (var (then, error) in score.Curve)
                yield return _cycles.RowOf(labels, [.. score.Setting, then], error);
            yield return _faults.RowOf(labels, score.Setting, new Paired(score, Sound: byFault[0]));
        }
    }

    private sealed record Paired(TargetScore Struck, TargetScore Sound)
    {
        public IEnumerable<T> Each<T>(Func<TargetOutcome, TargetOutcome, T> of) => Struck.Trials.Zip(Sound.Trials, of);

        public bool HaveSettled(TargetOutcome struck, TargetOutcome sound) =>
            Struck.Series.HasSettled(struck) && Sound.Series.HasSettled(sound);
    }
}
