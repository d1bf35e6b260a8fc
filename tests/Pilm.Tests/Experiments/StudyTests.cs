using Pilm.Experiments.Simulation;
using Pilm.Sparse;

namespace Pilm.Tests.Experiments;

public class StudyTests
{
    // One sensor in the middle of five anchors, which stand evenly on the unit circle.
    private static readonly SensorSite Pentagon = new(
        new Deployment([.. Enumerable.Range(0, 5).Select(OnCircle), [0, 0]], Anchors: 5, Side: 2),
        Reach: 1.1,
        Seed: 1
    );

    // Student's tables give 2.776 for four degrees of freedom.
    [Fact]
    public void An_interval_is_Students_and_one_trial_has_none()
    {
        var mean = Mean.OfSigned([1, 2, 3, 4, 5]);
        Assert.Equal(3 - 2.776 * Math.Sqrt(0.5), mean.Low, 1e-3);
        Assert.Equal(3 + 2.776 * Math.Sqrt(0.5), mean.High, 1e-3);
        Assert.False(Mean.Of([1]).HasInterval);
    }

    [Fact]
    public void Nineteen_intervals_in_twenty_hold_the_true_mean()
    {
        var random = new SeededRandom(1);
        Mean Sample() => Mean.OfSigned(Enumerable.Range(0, 4).Select(_ => random.NextGaussian()));
        int holding = Enumerable.Range(0, 2000).Count(_ => Sample() is { Low: < 0, High: > 0 });
        Assert.InRange(holding, 1860, 1940);
    }

    // The information of n even directions is n / 2σ² along each axis.
    [Fact]
    public void The_bound_is_the_textbooks() =>
        Assert.Equal(
            0.01 * Math.Sqrt(4.0 / 5),
            Studied.Scores(Pentagon, new(0.01), 1, SensorMethod.Default)[0].CramerRao,
            1e-9
        );

    // It needs three of its five links, so the chance is binomial.
    [Theory, InlineData(0.5, 0.5), InlineData(0.3, 0.837), InlineData(1, 0)]
    public void A_sensor_is_located_as_often_as_three_of_its_links_survive(double lost, double expected)
    {
        SensorScore score = Studied.Scores(Pentagon, new(0.001, LostShare: lost), 400, SensorMethod.Disk)[0];
        Assert.Equal(expected, score.Located.Value, 0.08);
    }

    [Theory, InlineData(1), InlineData(2)]
    public void Lost_links_raise_the_bound_and_the_clique_tree_still_runs(int seed)
    {
        var site = SensorSite.Generate(30, seed);
        SensorScore whole = Studied.Scores(site, new(0.001), 6, SensorMethod.CliqueTree)[0];
        SensorScore thinned = Studied.Scores(site, new(0.001, LostShare: 0.3), 6, SensorMethod.CliqueTree)[0];
        Assert.InRange(thinned.CramerRao / whole.CramerRao, 1.1, 4);
        Assert.InRange(thinned.Rmse.Value, 0.5 * thinned.CramerRao, 0.5);
    }

    [Fact]
    public void Blocked_ranges_are_too_long_by_the_mean_excess_and_the_others_are_untouched()
    {
        var conditions = new RangeConditions(0.01, BlockedShare: 0.25, MeanExcess: 0.2);
        var site = SensorSite.Generate(50, seed: 1);
        double[] excesses =
        [
            .. from trial in Enumerable.Range(1, 20)
            let survey = conditions.Measure(site, trial)
            from pair in survey.Clear.Network.Observations.Zip(survey.Heard.Network.Observations)
            select pair.Second.Value - pair.First.Value,
        ];
        Assert.Equal(0, excesses.Min());
        Assert.Equal(0.25, excesses.Average(excess => excess > 0 ? 1 : 0), 0.03);
        Assert.Equal(0.2, excesses.Where(excess => excess > 0).Average(), 0.025);
    }

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void A_robust_loss_beats_least_squares_on_blocked_ranges(int seed)
    {
        var conditions = new RangeConditions(0.002, BlockedShare: 0.1, MeanExcess: 0.04);
        var site = SensorSite.Generate(20, seed, reach: 0.6);
        SensorScore[] scores = Studied.Scores(site, conditions, 6, SensorMethod.Default, SensorMethod.Cauchy);
        Assert.InRange(scores[1].Rmse.Value, 0.8 * scores[1].CramerRao, 0.5 * scores[0].Rmse.Value);
    }

    // With next to no noise, four agents find the truth as well as five, and a biased one leads all astray.
    [Theory, InlineData(1), InlineData(2)]
    public void A_silent_agent_leaves_a_shorter_ring_and_a_biased_one_does_harm(int seed)
    {
        var study = new TargetStudy(RangeScenes.Targets(5, seed, 2, agents: 5, variance: 1e-12));
        TargetCourse Under(AgentFault fault) =>
            study.Run(TargetMethod.Cgn, 0.3, 200, new AgentFailure(Agent: 2, fault, Cycle: 80, Bias: 0.3));

        TargetCourse silent = Under(AgentFault.Silent);
        Assert.Equal(5 * 80 + 4 * 120, silent.Traffic.Messages);
        Assert.InRange(silent.Errors[^1], 0, 1e-3);

        TargetCourse biased = Under(AgentFault.Biased);
        Assert.InRange(biased.Errors[80], 0, 1e-3);
        Assert.InRange(biased.Errors[^1], 1, 40);
        Assert.InRange(biased.CyclesToSettle, 81, 200);
    }

    private static double[] OnCircle(int k) => [Math.Cos(Math.Tau * k / 5), Math.Sin(Math.Tau * k / 5)];
}
