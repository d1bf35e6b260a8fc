using Pilm.Experiments.Pages;
using Pilm.Experiments.Simulation;
using Pilm.Reports;
using static Pilm.Experiments.Pages.Phrases;

namespace Pilm.Experiments.Studies;

/// <summary>Ranges without line of sight, which are too long. No method is told which they are.</summary>
internal sealed class BlockedSightExperiment(LinkDesign design, double meanExcess) : LinkExperiment(design)
{
    public override string Title => "Ranges without line of sight";

    public override string Design => $"mean excess {meanExcess}; {base.Design}";

    protected override string Spoiled => "blocked";

    protected override RangeConditions ConditionsAt(double sigma, double share) =>
        new(sigma, BlockedShare: share, MeanExcess: meanExcess);

    protected override IEnumerable<string> Findings(Dictionary<string, Table> tables)
    {
        Table table = tables[TableName];
        Table harshest = table.AtLargest("share");
        Row any = harshest.Rows[0];
        yield return $"With {Percent(table.Figure(any, "share"))} of the ranges too long by {Number(meanExcess)} on "
            + $"average, {Ranking(harshest, "rmse", "RMSE")} "
            + $"With every sight clear, the Cramér-Rao bound is {Number(table.Figure(any, "cramer_rao"))}.";

        Table blocked = table.Where(row => table.Figure(row, "share") > 0);
        if (blocked.Varies("share"))
        {
            Table mildest = blocked.AtSmallest("share");
            yield return $"With {Percent(mildest.Figures("share")[0])}, {Ranking(mildest, "rmse", "RMSE")}";
        }
        foreach (string sentence in Growth(table).Concat(Doubts(table)))
            yield return sentence;
    }

    protected override IEnumerable<Plot> Plots(Dictionary<string, Table> tables) =>
        [ErrorPlot(tables[TableName], "Error by the share of blocked sights", "bound, all clear")];
}
