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

    public override string Title => "A failing agent";

    public override string Design => $"fails after cycle {cycle}; bias {bias}; {design.Describe()}";

    public override Dictionary<string, string[]> Tables =>
        new()
        {
            ["faults"] =
            [
                "method",
                "fault",
                "agents",
                "step",
                "error",
                "added_error",
                "messages",
                .. Table.IntervalColumns("error", "added_error"),
                Table.Converged,
            ],
            ["cycles"] = ["method", "fault", "agents", "step", "cycle", "error", .. Table.IntervalColumns("error")],
        };

    public override IEnumerable<Cell> Cells() =>
        from setting in design.Settings(_plan)
        select new Cell(setting.Name, setting.Series, outcomes =>
            Summarise(setting.Series, setting.Series.ByFault(outcomes))
        );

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
        return new NetworkPicture(series.Sketch(trial: 1, AgentFault.Silent), subject, Names.Of(series.Method))
        {
            SpoiledLinks = "silent",
            Ids = design.Ids,
        };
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

    private static IEnumerable<Row> Summarise(TargetSeries series, TargetOutcome[][] byFault)
    {
        double[] setting = [series.Field.Agents, series.Step];
        TargetOutcome[] sound = byFault[0];
        foreach (var (fault, trials) in series.Plan.Faults.Zip(byFault))
        {
            string[] labels = [Names.Of(series.Method), Names.Of(fault)];
            foreach (var (point, cycle) in series.CurveCycles().Index())
            {
                var then = Mean.Of(trials.Select(trial => trial.Curve[point]));
                yield return new Row("cycles", labels, [.. setting, cycle, then.Value, .. Table.Intervals(then)]);
            }

            var error = Mean.Of(trials.Select(trial => trial.Error));
            var added = Mean.OfSigned(trials.Zip(sound, (struck, spared) => struck.Error - spared.Error));
            double[] means =
            [
                .. setting,
                error.Value,
                added.Value,
                trials.Average(trial => trial.Traffic.Messages),
                .. Table.Intervals(error, added),
                trials
                    .Zip(sound)
                    .Average(pair => series.HasSettled(pair.First) && series.HasSettled(pair.Second) ? 1 : 0),
            ];
            yield return new Row("faults", labels, means);
        }
    }
}
