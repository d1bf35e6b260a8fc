using Pilm.Experiments.Pages;
using Pilm.Experiments.Simulation;
using Pilm.Experiments.Trials;
using Pilm.Reports;
using static Pilm.Experiments.Pages.Phrases;

namespace Pilm.Experiments.Studies;

/// <summary>The choices that every <see cref="LinkExperiment"/> has. Its sites are of one size.</summary>
internal sealed record LinkDesign(
    SensorSites Sites,
    double Sigma,
    double[] Shares,
    SensorMethod[] Methods,
    int Trials,
    int Seed
);

/// <summary>One sensor network in which a growing share of the links goes wrong.</summary>
internal abstract class LinkExperiment(LinkDesign design) : Experiment
{
    protected const string TableName = "links";

    public override string Design =>
        $"{design.Sites.Design}; sigma {design.Sigma}; shares {List(design.Shares)}; "
        + $"methods {List(design.Methods.Select(Names.Of))}; {design.Trials} trials; seed {design.Seed}";

    public override Dictionary<string, string[]> Tables =>
        new()
        {
            [TableName] =
            [
                "method",
                "sensors",
                "sigma",
                "share",
                "rmse",
                "cramer_rao",
                "located",
                "messages",
                .. Table.IntervalColumns("rmse", "located", "messages"),
                Table.Converged,
                Table.Ambiguous,
            ],
        };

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
        let series = new SensorSeries(First: 1, design.Trials, design.Sites.Largest, conditions, design.Methods)
        select new Cell($"share-{share}", series, outcomes =>
            Summarise(share, Array.ConvertAll(outcomes, SensorTrial.Unpack))
        );

    protected override NetworkPicture Picture(Edition edition)
    {
        double share = design.Shares.Max();
        RangeConditions conditions = ConditionsAt(design.Sigma, share);
        var first = new SensorSeries(First: 1, Count: 1, design.Sites.Largest, conditions, design.Methods)
        {
            Edition = edition,
        };
        string subject = $"The first trial in which a link is {Spoiled} with a chance of {Percent(share)}.";
        return new NetworkPicture(first.Sketch(), subject, Names.Of(design.Methods[0]))
        {
            SpoiledLinks = Spoiled,
            Ids = design.Sites.Ids,
        };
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

    private IEnumerable<Row> Summarise(double share, SensorTrial[] trials)
    {
        foreach (var (index, method) in design.Methods.Index())
        {
            var score = new SensorScore(trials, index);
            double[] figures =
            [
                design.Sites.Largest.Deployment.CountSensors(),
                design.Sigma,
                share,
                score.Rmse.Value,
                score.CramerRao,
                score.Located.Value,
                score.Messages.Value,
                .. Table.Intervals(score.Rmse, score.Located, score.Messages),
                score.ConvergedShare,
                score.AmbiguousShare,
            ];
            yield return new Row(TableName, [Names.Of(method)], figures);
        }
    }
}
