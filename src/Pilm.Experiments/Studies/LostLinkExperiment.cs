using Pilm.Experiments.Pages;
using Pilm.Experiments.Simulation;
using Pilm.Reports;
using static Pilm.Experiments.Pages.Phrases;

namespace Pilm.Experiments.Studies;

/// <summary>Links that give no range: how many sensors can still be located, and how well.</summary>
internal sealed class LostLinkExperiment(LinkDesign design) : LinkExperiment(design)
{
    public override string Title => "Lost links";

    protected override string Spoiled => "lost";

    protected override RangeConditions ConditionsAt(double sigma, double share) => new(sigma, LostShare: share);

    protected override IEnumerable<string> Findings(Dictionary<string, Table> tables)
    {
        Table table = tables[TableName];
        Table harshest = table.AtLargest("share");
        Row any = harshest.Rows[0];
        yield return $"With {Percent(table.Figure(any, "share"))} of the links lost, "
            + $"{Percent(table.MeanOf(any, "located"))} of the {Count(table.Figure(any, "sensors"), "sensor")} "
            + "can still be located uniquely.";
        if (table.Figure(any, "located") > 0)
        {
            yield return $"For those, {Ranking(harshest, "rmse", "RMSE")} "
                + $"The Cramér-Rao bound of the remaining links is {Number(table.Figure(any, "cramer_rao"))}.";
        }
        foreach (string sentence in Growth(table).Concat(Doubts(table)))
            yield return sentence;
    }

    protected override IEnumerable<Plot> Plots(Dictionary<string, Table> tables)
    {
        Table table = tables[TableName];
        yield return ErrorPlot(table, "Error of the sensors that can be located", "Cramér-Rao");

        Series located = table.Lines("method", "share", "located")[0] with { Name = "located", IsDoubtful = [] };
        yield return new Plot("Sensors that can be located", "share of the links lost", "share", [located]);
    }
}
