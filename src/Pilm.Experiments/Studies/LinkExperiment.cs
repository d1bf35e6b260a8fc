using Pilm.Experiments.Pages;
using Pilm.Experiments.Simulation;
using Pilm.Experiments.Trials;
using Pilm.Reports;
using static Pilm.Experiments.Pages.Phrases;

namespace Pilm.Experiments.Studies;

/// <summary>The choices that every <see cref="LinkExperiment"/> has. Its sites are of one size.</summary>
internal sealed record LinkDesign(SensorDesign Sensors, double Sigma, double[] Shares);

/// <summary>One sensor network in which a growing share of the links goes wrong.</summary>
internal abstract class LinkExperiment(LinkDesign design) : Experiment
{
    protected const string TableName = "links";

    private readonly TableForm<SensorScore> _form = new TableForm<SensorScore>(TableName)
        .Keys("method", "sensors", "sigma", "share")
        .Mean("rmse", score => score.Rmse)
        .Figure("cramer_rao", score => score.CramerRao)
        .Mean("located", score => score.Located)
        .Mean("messages", score => score.Messages)
        .Intervals()
        .Figure(Table.Converged, score => score.ConvergedShare)
        .Figure(Table.Ambiguous, score => score.AmbiguousShare);

    public override string Design => design.Sensors.Describe($"sigma {design.Sigma}; shares {List(design.Shares)}");

    public override Dictionary<string, string[]> Tables => new() { [TableName] = _form.Columns };

    /// <summary>What a link is that has gone wrong, as in "20 % of the links are lost".</summary>
    protected abstract string Spoiled { get; }

    /// <summary>A sentence on how each method's RMSE grows from the smallest share to the largest.</summary>
    protected static IEnumerable<string> Growth(Table table)
    {
        if (!table.Varies("share"))
            yield break;
        Table mildest = table.AtSmallest("share");
        Table harshest = table.AtLargest("share");
        string[] factors =
        [
            .. from pair in mildest.Rows.Zip(harshest.Rows)
            let factor = table.Figure(pair.Second, "rmse") / table.Figure(pair.First, "rmse")
            where double.IsFinite(factor)
            orderby factor
            select $"{Number(factor)} for {Method(table, pair.Second)}",
        ];
        if (factors.Length > 0)
        {
            yield return $"From {Percent(mildest.Figures("share")[0])} to {Percent(harshest.Figures("share")[0])}, "
                + $"the RMSE is multiplied by {InWords(factors)}.";
        }
    }

    protected abstract RangeConditions ConditionsAt(double sigma, double share);

    public override IEnumerable<Cell> Cells() =>
        from share in design.Shares
        let conditions = ConditionsAt(design.Sigma, share)
        select design.Sensors.CellOf(
            $"share-{share}",
            design.Sensors.Largest,
            conditions,
            _form,
            [design.Sigma, share]
        );

    protected override NetworkPicture Picture(Edition edition)
    {
        double share = design.Shares.Max();
        string subject = $"The first trial in which a link is {Spoiled} with a chance of {Percent(share)}.";
        return design.Sensors.Picture(ConditionsAt(design.Sigma, share), edition, subject, Spoiled);
    }

    protected Plot ErrorPlot(Table table, string title, string boundName)
    {
        Series[] lines =
        [
            .. table.Lines("method", "share", "rmse"),
            table.ReferenceLine(boundName, "method", "share", "cramer_rao"),
        ];
        return new Plot(title, $"share of the links {Spoiled}", "RMSE", lines, LogY: true);
    }
}
