using Pilm.Continuation;
using Pilm.Experiments.Simulation;

namespace Pilm.Experiments.Trials;

/// <summary>Each trial measures one site anew, and gives the ranges to every method.</summary>
internal sealed record SensorSeries(
    int First,
    int Count,
    SensorSite Site,
    RangeConditions Conditions,
    SensorMethod[] Methods
) : TrialSeries(First, Count)
{
    // A reading is copied a few times. A link has its share of the terms, the factor and the agents.
    private const double BytesPerReading = 300;
    private const double BytesPerLink = 4000;

    // What an outcome holds for a method beside its errors.
    private const int FiguresPerMethod = 10;

    public override double Memory() =>
        Site.Deployment.CountLinksWithin(Site.Reach) * (BytesPerLink + BytesPerReading * Conditions.Readings);

    public override long OutcomeLength() => Methods.Length * (2L * Site.Deployment.CountSensors() + FiguresPerMethod);

    public override void Check()
    {
        base.Check();
        Require(Site.Deployment.IsSoundPlane());
        Require(IsPositive(Site.Reach) && IsPositive(Conditions.Sigma) && Conditions.Readings >= 1);
        Require(Conditions is { LostShare: >= 0 and <= 1, BlockedShare: >= 0 and <= 1 });
        Require(Conditions.MeanExcess == 0 || IsPositive(Conditions.MeanExcess));
        Require(Methods.Length > 0 && Methods.All(Enum.IsDefined) && Methods.Distinct().Count() == Methods.Length);
    }

    /// <summary>Of the first method.</summary>
    public Sketch Sketch() => StudyOn(new LocalHost()).Sketch(First, Methods[0]);

    protected override double[] Run(int trial, TrialPlace place)
    {
        SensorTrial result = StudyOn(place.Agents).Run(trial, Methods);

        // The trials of one series must be alike, and an earlier release did not count ambiguous sensors.
        return (Edition == Edition.Earlier ? result with { AmbiguousShare = null } : result).Pack();
    }

    private SensorStudy StudyOn(IRunHost host) =>
        new(Site, Conditions, host) { IsPublished = Edition != Edition.Revised };
}
