using Pilm.Networks;
using static Pilm.Tests.Networks.Api.Surveys;

namespace Pilm.Tests.Networks.Api;

public class FailureTests
{
    [Fact]
    public void Each_problem_of_a_file_has_its_line_and_cause()
    {
        using var scratch = new Scratch();
        string folder = scratch["the 'old' survey"];
        Directory.Move(
            scratch.Network(
                "id,z,fixed\nA,0,yes\nB,,",
                "kind,from,to,value,sigma\ndh,A,B,1,0.01\ndh,A,#x:7: y,1,0.01\ndh,A,B,one,0.01"
            ),
            folder
        );
        var refusal = Assert.Throws<NetworkInputException>(() => SurveyNetwork.Read(folder));

        string file = Path.Combine(folder, "observations.csv");
        Assert.Equal([(file, 3), (file, 4)], refusal.Problems.Select(problem => (problem.File, problem.Line)));
        Assert.StartsWith("unknown point '#x:7: y'", refusal.Problems[0].Cause, StringComparison.Ordinal);
        Assert.StartsWith($"{file}:3: unknown point", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_missing_file_is_named_without_a_line()
    {
        using var scratch = new Scratch();
        Assert.Equal((scratch["absent"], null, "no such file or folder."), PartsOf(scratch["absent"]));

        scratch.Write("points.csv", "id,z\nA,0");
        Assert.Equal((scratch["observations.csv"], null, "no such file."), PartsOf(scratch.Path));
        Assert.Equal(scratch["no.geo"], PartsOf(Highlands, new NetworkOptions { Geoid = scratch["no.geo"] }).File);
    }

    [Fact]
    public void An_option_that_does_not_suit_the_input_has_no_place_and_names_no_flag() =>
        Assert.Equal(
            (null, null, "Projection applies only to CSV networks."),
            PartsOf(Highlands, new NetworkOptions { Projection = "EPSG:25832" })
        );

    [Theory]
    [InlineData("b", 1, 0.002, "unknown point 'b' is likely a slip for 'B'")]
    [InlineData("B", double.NaN, 0.002, "NaN")]
    [InlineData("B", 1, 0, "sigma")]
    public void A_bad_entry_of_a_built_network_is_named_by_its_number(
        string to,
        double value,
        double sigma,
        string cause
    )
    {
        SurveyNetworkBuilder builder = Levelling(1, 1);
        builder.Observe(ObservationType.Dh, "A", to, value, sigma);
        InputProblem problem = Assert.Single(Assert.Throws<NetworkInputException>(() => builder.Build()).Problems);
        Assert.Equal(("observations", 3), (problem.File, problem.Line));
        Assert.Contains(cause, problem.Cause, StringComparison.Ordinal);
    }

    [Fact]
    public void An_empty_network_is_refused()
    {
        var builder = new SurveyNetworkBuilder(CoordinateLayout.XY);
        InputProblem problem = Assert.Single(Assert.Throws<NetworkInputException>(() => builder.Build()).Problems);
        Assert.Equal(("points", null), (problem.File, problem.Line));
    }

    [Fact]
    public void An_entry_that_is_refused_at_once_leaves_no_trace()
    {
        SurveyNetworkBuilder builder = Levelling(1);
        SurveyObservation good = new(ObservationType.Dh, "A", "B", 2, 0.002);
        SurveyObservation broken = new(ObservationType.Dh, "A", "B\nC", 2, 0.002);
        Assert.Throws<ArgumentException>(() => builder.AddPoint(new SurveyPoint(" ")));
        Assert.Throws<ArgumentException>(() => builder.AddPoint(new SurveyPoint("\0A")));
        Assert.Throws<ArgumentException>(() => builder.AddPoint(new SurveyPoint("C") { X = 1 }));
        Assert.Throws<ArgumentException>(() =>
            builder.AddCorrelated(
                [good, broken],
                new[,]
                {
                    { 1.0, 0 },
                    { 0, 1 },
                }
            )
        );
        Assert.Throws<ArgumentException>(() =>
            builder.AddCorrelated(
                [good, good],
                new[,]
                {
                    { 4.0, 1 },
                    { 1, 4 },
                }
            )
        );
        Assert.Equal(Levelling(1).Build().Adjust().Figures(), builder.Build().Adjust().Figures());
    }

    [Fact]
    public void An_option_out_of_range_is_named()
    {
        AssertNamed("Refraction", () => Levelling(1).Build(new NetworkOptions { Refraction = 13 }));
        AssertNamed("Significance", () => Levelling(1).Build().Adjust(new AdjustmentOptions { Significance = 5 }));
        AssertNamed("Threads", () => Levelling(1).Build().Adjust(new AdjustmentOptions { Threads = 0 }));

        static void AssertNamed(string option, Func<object> call) =>
            Assert.StartsWith(option, Assert.Throws<ArgumentException>(call).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_point_that_nothing_reaches_has_a_warning_and_no_figures()
    {
        SurveyNetworkBuilder builder = Levelling(1);
        builder.AddPoint(new SurveyPoint("Lost") { Z = 5 });
        SurveyNetwork network = builder.Build();
        AdjustedNetwork result = network.Adjust();

        Assert.Contains(network.Warnings, warning => warning.Contains("'Lost'", StringComparison.Ordinal));
        Assert.True(result["Lost"] is { IsLeftOut: true, Z: null, SigmaZ: null });
        Assert.Throws<KeyNotFoundException>(() => result["Unheard of"]);
    }

    [Fact]
    public void A_run_that_reaches_its_limit_is_provisional_throughout() =>
        AssertProvisional(
            Status.IterationLimit,
            SurveyNetwork.Read(Places.Village).Adjust(new AdjustmentOptions { MaxIterations = 1 })
        );

    [Fact]
    public void A_cancelled_run_is_provisional_and_has_no_precision()
    {
        using var cancellation = new CancellationTokenSource();
        var options = new AdjustmentOptions { Progress = _ => cancellation.Cancel() };
        AdjustedNetwork result = SurveyNetwork.Read(Places.Village).Adjust(options, cancellation.Token);
        AssertProvisional(Status.Cancelled, result);
        Assert.All(result.Points, point => Assert.Null(point.SigmaX));
        Assert.All(result.Observations, o => Assert.Equal(ObservationStatus.Untested, o.Status));
    }

    private static void AssertProvisional(Status status, AdjustedNetwork result)
    {
        Assert.Equal((status, false), (result.Status, result.IsUsable));
        Assert.Null(result.GlobalTest);
        Assert.Contains("provisional", result.Warnings[0], StringComparison.Ordinal);
        Assert.Equal([true], result.Points.Select(point => point.IsProvisional).Distinct());
        Assert.Equal([true], result.Observations.Select(observation => observation.IsProvisional).Distinct());
    }

    private static (string? File, int? Line, string Cause) PartsOf(string path, NetworkOptions? options = null)
    {
        var refusal = Assert.Throws<NetworkInputException>(() => SurveyNetwork.Read(path, options));
        InputProblem problem = Assert.Single(refusal.Problems);
        return (problem.File, problem.Line, problem.Cause);
    }
}
