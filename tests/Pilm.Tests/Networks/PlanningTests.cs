using Pilm.Networks;

namespace Pilm.Tests.Networks;

public sealed class PlanningTests : IDisposable
{
    private const string Anchors = "id,x,y,fixed\nA,-10,0,yes\nB,10,0,yes\nC,0,-10,yes\nD,0,10,yes\n";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    // Two ranges along each axis: σ / √2, a redundancy of a half, and (3.29 + 0.84) σ / √½.
    [Theory]
    [InlineData("kind,from,to,sigma", "")]
    [InlineData("kind,from,to,sigma,value", ",")]
    [InlineData("kind,from,to,sigma,value", ",77")]
    public void A_tag_between_four_anchors_has_the_figures_of_the_textbook(string header, string value)
    {
        string rows = string.Concat("ABCD".Select(anchor => $"range,{anchor},T,0.1{value}\n"));
        string input = _scratch.Network(Anchors + "T,0,0,\n", $"{header}\n{rows}");
        Outcome.Of("plan", input, "--out", _scratch["out"]).Expect(0, "This is a plan");
        Assert.Equal(0.07071, Written.Rows(_scratch["out"], "points.csv")[^1].Number("sx"), 1e-5);
        Dictionary<string, string> row = Written.Rows(_scratch["out"], "residuals.csv")[0];
        Assert.Equal((10, 0.5, ""), (row.Number("value"), row.Number("redundancy"), row["residual"]));
        Assert.Equal(0.5844, row.Number("mde"), 1e-3);
        Assert.Null(Written.Summary(_scratch["out"])["global_test"]);

        byte[] points = Written.Points(_scratch["out"]);
        Outcome.Of("resume", _scratch["out"]).Expect(0, "This is a plan");
        Assert.Equal(points, Written.Points(_scratch["out"]));
        Assert.Null(Written.Summary(_scratch["out"])["sigma0_ratio"]);
    }

    [Theory]
    [InlineData("village")]
    [InlineData("highlands")]
    public void A_plan_foretells_the_precision_of_its_survey(string sample)
    {
        string path = Path.Combine(Places.Root, "samples", sample);
        string? geoid = sample == "highlands" ? Path.Combine(path, "highlands.geo") : null;
        AdjustedNetwork measured = SurveyNetwork.Read(path, new NetworkOptions { Geoid = geoid }).Adjust();
        AdjustedNetwork planned = SurveyNetwork
            .Read(path, new NetworkOptions { Geoid = geoid, IsPlan = true })
            .Adjust();
        Assert.Equal(measured.DegreesOfFreedom, planned.DegreesOfFreedom);
        Assert.InRange(planned.Cost, 0, 1e-6);
        foreach (var (real, foretold) in measured.Points.Zip(planned.Points))
            Assert.Equal(real.SigmaY / measured.PrecisionScale ?? 0, foretold.SigmaY ?? 0, 0.05 * foretold.SigmaY ?? 0);
    }

    [Fact]
    public void Built_levelling_needs_neither_values_nor_heights()
    {
        var builder = new SurveyNetworkBuilder(CoordinateLayout.Z);
        builder.AddPoint(new SurveyPoint("A") { Z = 100, Fixed = PointParts.All });
        foreach (string line in (string[])["AB", "BC", "CD", "DA"])
            builder.AddObservation(new SurveyObservation(ObservationType.Dh, line[..1], line[1..], double.NaN, 0.002));
        AdjustedNetwork plan = builder.Build(new NetworkOptions { IsPlan = true }).Adjust();
        Assert.Equal(0.002, plan["C"].SigmaZ!.Value, 1e-9);
        Assert.Equal(0.25, plan.Observations[0].Redundancy!.Value, 1e-9);
    }

    [Fact]
    public void A_point_without_coordinates_is_refused()
    {
        string input = _scratch.Network(Anchors + "T,,,\n", "kind,from,to,sigma\nrange,A,T,0.1\n");
        Outcome.Of("plan", input, "--out", _scratch["out"]).Expect(2, "points.csv:6: a plan needs rough coordinates");
    }
}
