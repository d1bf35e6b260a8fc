using Pilm.Experiments.Pages;
using Pilm.Experiments.Simulation;
using Pilm.Experiments.Trials;

namespace Pilm.Experiments.Studies;

/// <summary>The choices that the experiments on sensors have in common.</summary>
/// <param name="Sites">A generated one for each size, or the user's layout.</param>
/// <param name="Ids">The user's names for the points of that layout.</param>
/// <param name="Reach">The radio range, if the user chose one.</param>
/// <param name="Methods">Those to compare.</param>
/// <param name="Trials">Of each setting.</param>
/// <param name="Seed">The study's.</param>
internal sealed record SensorDesign(
    SensorSite[] Sites,
    string[]? Ids,
    double? Reach,
    SensorMethod[] Methods,
    int Trials,
    int Seed
)
{
    public SensorSite Largest => Sites.MaxBy(site => site.Deployment.CountSensors())!;

    public string Describe(string conditions)
    {
        Deployment first = Sites[0].Deployment;
        string sizes = string.Join(',', Sites.Select(site => site.Deployment.CountSensors()));
        string sites = Ids is null
            ? $"sensors {sizes}; {first.Anchors} anchors" + (Reach is null ? "" : $"; reach {Reach}")
            : $"{first.Describe()}; reach {Sites[0].Reach}";
        string methods = string.Join(',', Methods.Select(Names.Of));
        return $"{sites}; {conditions}; methods {methods}; {Trials} trials; seed {Seed}";
    }

    /// <summary>It gives a row for each method, whose setting begins with the number of sensors.</summary>
    public Cell CellOf(
        string name,
        SensorSite site,
        RangeConditions conditions,
        TableForm<SensorScore> form,
        double[] setting
    ) => new(name, SeriesOf(site, conditions), outcomes =>
        {
            SensorTrial[] trials = Array.ConvertAll(outcomes, SensorTrial.Unpack);
            double[] whole = [site.Deployment.CountSensors(), .. setting];
            return Methods.Select((method, at) => form.RowOf([Names.Of(method)], whole, new SensorScore(trials, at)));
        });

    /// <summary>Of the first method, in the first trial on the largest site.</summary>
    public NetworkPicture Picture(RangeConditions conditions, Edition edition, string subject, string spoiled = "")
    {
        SensorSeries series = SeriesOf(Largest, conditions) with { Edition = edition };
        return new NetworkPicture(series.Sketch(), subject, Names.Of(Methods[0]), Ids, spoiled);
    }

    private SensorSeries SeriesOf(SensorSite site, RangeConditions conditions) =>
        new(First: 1, Trials, site, conditions, Methods);
}
