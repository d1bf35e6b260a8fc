using Pilm.Jobs;
using Pilm.Networks;
using Pilm.Networks.Jobs;
using Pilm.Networks.Statistics;

namespace Pilm.Tests.Networks;

/// <summary>The search for blunders finds none where there are none, and flatters nothing.</summary>
public sealed class CleanDataTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Theory]
    [InlineData(Loss.Huber, null), InlineData(Loss.Cauchy, null), InlineData(Loss.Tukey, null)]
    [InlineData(Loss.Huber, 0.3), InlineData(Loss.Cauchy, 1.0), InlineData(Loss.Tukey, 2.5)]
    public void A_loss_leaves_the_sigma_ratio_of_least_squares_and_no_better_precision(Loss loss, double? scale)
    {
        NetworkJob job = Given.Job(Fabric.Write(_scratch, side: 12));
        Adjustment plain = job.Adjust(new RunSettings());
        Adjustment robust = job.Adjust(
            new RunSettings
            {
                Loss = loss,
                LossScale = scale,
                MaxIterations = 2000,
            }
        );

        Assert.True(robust is { IsFinal: true, GlobalTest.Passed: true });
        Assert.Equal(plain.SigmaRatio!.Value, robust.SigmaRatio!.Value, 1e-3);
        Assert.All(Enumerable.Range(0, job.Network.Points.Length), point =>
            Assert.InRange(robust.Precision!.Of(point).Major / plain.Precision!.Of(point).Major, 0.999, 5)
        );
    }

    [Theory, InlineData(Loss.Huber), InlineData(Loss.Cauchy), InlineData(Loss.Tukey)]
    public void Blunders_do_not_count_in_the_sigma_ratio_of_a_loss(Loss loss)
    {
        string input = Fabric.Write(_scratch, side: 12);
        double clean = Given.Adjusted(input).SigmaRatio!.Value;
        int spoiled = Fabric.Spoil(input, every: 100).Length;
        Adjustment robust = Given.Adjusted(input, new RunSettings { Loss = loss });
        Assert.Equal(clean, robust.SigmaRatio!.Value, 0.03);
        Assert.Equal(robust.DegreesOfFreedom - spoiled, robust.Scatter.Degrees);
        Assert.Contains($"set aside: {spoiled}. The worst is", robust.AllWarnings(), StringComparison.Ordinal);
    }

    [Theory, InlineData(Loss.Huber), InlineData(Loss.Cauchy)]
    public void A_loss_hides_no_optimism_in_the_sigmas(Loss loss)
    {
        NetworkJob job = Given.Job(Fabric.Write(_scratch, side: 12));
        foreach (ref Observation observation in job.Network.Observations.AsSpan())
            observation.Sigma /= 3;
        double plain = job.Adjust(new RunSettings()).SigmaRatio!.Value;
        Adjustment robust = job.Adjust(new RunSettings { Loss = loss, MaxIterations = 2000 });
        Assert.Equal(1, robust.SigmaRatio!.Value / plain, 0.03);
    }

    [Fact]
    public void A_loss_does_not_shrink_the_variance_components()
    {
        NetworkJob job = Given.Job(Fabric.Write(_scratch, side: 12));
        var settings = new RunSettings { VarianceComponents = true, MaxIterations = 2000 };
        Assert.All(
            job.Adjust(settings).SigmaFactors().Zip(job.Adjust(settings with { Loss = Loss.Huber }).SigmaFactors()),
            pair => Assert.Equal(1, pair.Second.Factor / pair.First.Factor, 0.05)
        );
    }

    [Fact]
    public void The_sigma_ratio_of_a_loss_does_not_depend_on_the_outputs()
    {
        string input = Fabric.Write(_scratch, side: 8);
        Assert.Equal(RatioWith("points"), RatioWith("points,precision"));

        double RatioWith(string outputs)
        {
            Outcome.Of("solve", input, "--out", _scratch[outputs], "--loss", "cauchy", "--outputs", outputs).Expect(0);
            return (double)Written.Summary(_scratch[outputs])["sigma0_ratio"]!;
        }
    }

    [Theory, InlineData(4), InlineData(12), InlineData(50)]
    public void Snooping_rejects_nothing_at_any_size(int side)
    {
        Adjustment result = Given.Adjusted(Fabric.Write(_scratch, side), new RunSettings { Snoop = true });
        Assert.Equal(result.Observations.Length, result.Count(ObservationStatus.Ok));
    }

    [Fact]
    public void A_named_significance_is_that_of_each_test()
    {
        Adjustment result = Given.Adjusted(Fabric.Write(_scratch, side: 12), new RunSettings { Significance = 0.05 });
        Assert.Equal(1.96, result.Tests!.Critical, 1e-3);
        Assert.InRange((double)result.Count(ObservationStatus.Suspect) / result.Observations.Length, 0.02, 0.08);
    }

    public void Dispose() => _scratch.Dispose();
}
