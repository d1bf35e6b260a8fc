using Pilm.Networks;
using Pilm.Sparse;
using Pilm.Tests.Networks.Api;
using Xunit.Abstractions;

namespace Pilm.Tests.Networks;

/// <summary>What is called 95 % is 95 %.</summary>
public sealed class ConfidenceTests(ITestOutputHelper output) : IDisposable
{
    private const double Sigma = 0.01;
    private const double APrioriFactor = 2.44775;

    private readonly Scratch _scratch = new();

    [Theory, InlineData(1), InlineData(3), InlineData(10), InlineData(30), InlineData(35), InlineData(100)]
    public void The_default_ellipses_hold_93_percent_of_the_true_points(int degrees)
    {
        var (byOwnFactor, byPlainFactor) = SharesHeld(degrees, optimism: 1);
        Assert.InRange(byOwnFactor, 0.93, 0.99);
        Assert.InRange(byPlainFactor, 0.93, 0.99);
    }

    // A ratio that is small by luck cannot be told from stated sigmas that are right, hence the lower shares.
    [
        Theory,
        InlineData(1, 0.7),
        InlineData(3, 0.88),
        InlineData(10, 0.93),
        InlineData(30, 0.93),
        InlineData(100, 0.93)
    ]
    public void They_allow_for_sigmas_that_are_three_times_too_small(int degrees, double least) =>
        Assert.InRange(SharesHeld(degrees, optimism: 3).ByOwnFactor, least, 0.97);

    [Fact]
    public void One_lucky_degree_of_freedom_passes_no_tolerance()
    {
        var rows = Trilaterated("80.002");
        Assert.All(rows, row => Assert.Equal((0.0222, "fail"), (Math.Round(row.Number("error_95"), 4), row["result"])));
        Assert.Equal("a-priori", (string?)Written.Summary(_scratch["out"])["precision"]);
    }

    // From tables: F(2, 1) is 199.5 at 95 %, and t is 12.706.
    [Theory, InlineData("80.002", "--precision", "a-posteriori"), InlineData("80.05")]
    public void A_posteriori_the_factors_are_those_of_the_degrees_of_freedom(string length, params string[] options)
    {
        var row = Trilaterated(length, options)[0];
        var summary = Written.Summary(_scratch["out"]);
        Assert.Equal(Math.Sqrt(2 * 199.5), row.Number("error_95") / row.Number("ellipse_a"), 1e-3);
        Assert.Equal(Math.Sqrt(2 * 199.5), (double)summary["ellipse_factor_95"]!, 1e-6);
        Assert.Equal(12.706, (double)summary["interval_factor_95"]!, 1e-3);
        Assert.Equal((double)summary["sigma0_ratio"]!, (double)summary["precision_scale"]!);
    }

    [Fact]
    public void The_interval_grows_with_the_misfit_and_shrinks_with_the_readings_without_a_jump()
    {
        double[] byMisfit = [.. Enumerable.Range(0, 100).Select(step => Interval(readings: 4, 0.5 + 0.02 * step))];
        Assert.All(byMisfit.Zip(byMisfit[1..]), pair => Assert.InRange(pair.Second / pair.First, 1 - 1e-9, 1.05));

        double[] byReadings = [.. Enumerable.Range(12, 12).Select(half => Interval(2 * half, misfit: 0.5))];
        Assert.All(byReadings.Zip(byReadings[1..]), pair => Assert.InRange(pair.Second / pair.First, 0.8, 1));

        // From tables: t is 2.014 at 45 degrees of freedom.
        Assert.Equal(2.014 * 0.5 * 0.002 / Math.Sqrt(45), byReadings[^1], 1e-7);

        static double Interval(int readings, double misfit)
        {
            double[] rises = [.. Enumerable.Range(0, readings).Select(at => 1 + (at % 2 * 2 - 1) * 0.002 * misfit)];
            AdjustedNetwork result = Surveys.Levelling(rises).Build().Adjust();
            return result.IntervalFactor95!.Value * result["B"].SigmaZ!.Value;
        }
    }

    // The readings scatter by this many sigmas, and the tolerance is far off or just out of reach a priori.
    [Theory]
    [InlineData(1.0, "1m", "pass")]
    [InlineData(1.6, "1m", "unconfirmed")]
    [InlineData(0.3, "1m", "pass")]
    [InlineData(0.3, "2mm", "unconfirmed")]
    public void A_failed_global_test_lets_no_tolerance_pass(double misfit, string tolerance, string result)
    {
        IEnumerable<string> rows = Enumerable
            .Range(0, 50)
            .Select(at => $"dh,A,B,{1 + (at % 2 * 2 - 1) * Sigma * misfit},{Sigma}\n");
        string input = _scratch.Network("id,z,fixed\nA,0,yes\nB,,", $"kind,from,to,value,sigma\n{string.Concat(rows)}");
        Outcome.Of("solve", input, "--out", _scratch["out"], "--relative-tolerance", tolerance).Expect(0);
        Assert.Equal(result, Written.Rows(_scratch["out"], "relative.csv")[0]["result"]);
        Assert.Equal(result == "pass", (bool)Written.Summary(_scratch["out"])["relative"]!["passed"]!);
    }

    public void Dispose() => _scratch.Dispose();

    private Dictionary<string, string>[] Trilaterated(string length, params string[] options)
    {
        string input = _scratch.Network(
            "id,x,y,fixed\nA,0,0,yes\nB,100,0,yes\nC,50,120,yes\nP,50,40,",
            "kind,from,to,value,sigma\ndistance,A,P,64.0312,0.01\ndistance,B,P,64.0312,0.01\n"
                + $"distance,C,P,{length},0.01"
        );
        Outcome
            .Of(["solve", input, "--out", _scratch["out"], "--relative-tolerance", "10mm+20ppm", .. options])
            .Expect(0);
        return Written.Rows(_scratch["out"], "relative.csv");
    }

    // One point at the origin, taped from control on an arc around it. Each trial is a survey of its own.
    private (double ByOwnFactor, double ByPlainFactor) SharesHeld(int degrees, double optimism)
    {
        const int Trials = 2000;
        var random = new SeededRandom(degrees);
        var (byOwn, byPlain) = (0, 0);
        for (int trial = 0; trial < Trials; trial++)
        {
            var builder = new SurveyNetworkBuilder(CoordinateLayout.XY);
            builder.AddPoint(new SurveyPoint("P") { X = 0.1, Y = 0.1 });
            for (int k = 0; k < degrees + 2; k++)
            {
                var (sin, cos) = Math.SinCos(2.0 * k / (degrees + 2));
                builder.Fix($"C{k}", 100 * sin, 100 * cos);
                builder.Observe(
                    ObservationType.Distance,
                    $"C{k}",
                    "P",
                    100 + optimism * Sigma * random.NextGaussian(),
                    Sigma
                );
            }
            AdjustedNetwork result = builder.Build().Adjust(new AdjustmentOptions { Threads = 1 });
            double error = InHalfAxes(result["P"]);
            byOwn += error <= result.EllipseFactor95 ? 1 : 0;
            byPlain += error <= APrioriFactor ? 1 : 0;
        }
        output.WriteLine(
            $"{degrees} degrees, noise {optimism}: {100.0 * byOwn / Trials} %, plain {100.0 * byPlain / Trials} %"
        );
        return ((double)byOwn / Trials, (double)byPlain / Trials);
    }

    private static double InHalfAxes(AdjustedPoint point)
    {
        var (east, north, ellipse) = (point.X!.Value, point.Y!.Value, point.Ellipse!);
        var (sin, cos) = Math.SinCos(ellipse.Azimuth * Angles.Degree);
        return double.Hypot(
            (east * sin + north * cos) / ellipse.SemiMajor,
            (east * cos - north * sin) / ellipse.SemiMinor
        );
    }
}
