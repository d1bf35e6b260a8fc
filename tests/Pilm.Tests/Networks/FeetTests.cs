using Pilm.Networks;

namespace Pilm.Tests.Networks;

public sealed class FeetTests : IDisposable
{
    private const double SurveyFoot = 1200.0 / 3937;
    private const string Points = "id,x (usft),y (usft),z (usft),fixed\nA,1000000,200000,100,yes\n";
    private const string Header = "kind,from,to,value (usft),sigma (usft)";
    private const string Rows = "\ndx,A,B,30,0.01\ndy,A,B,40,0.01\ndh,A,B,5,0.01\ndh,A,B,5.02,0.01\n";

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Theory]
    [InlineData("id,x (usft),y (usft),z,fixed\nA,1,2,100,yes", Header + Rows, "points.csv:2: the length under 'z'")]
    [InlineData("id,x (ft),y (ft),z (ft),sigma\nA,1,2,3,0.02", Header + Rows, "points.csv:2: the length under 'sigma'")]
    [InlineData("id,x,y,z,fixed\nA,1,2,3,yes", Header + Rows, "points.csv:2: the length under 'x'")]
    [InlineData(Points, "kind,from,to,value,sigma" + Rows, "observations.csv:2: the length under 'value'")]
    [InlineData(Points, "kind,from,to,value (usft),sigma" + Rows, "observations.csv:2: the length under 'sigma'")]
    [InlineData(
        Points,
        Header + ",hi,ht" + Rows + "zenith,A,B,84,3\",5.2,7",
        "observations.csv:6: the length under 'ht'"
    )]
    [InlineData(
        Points,
        Header + ",length" + Rows + "dh,A,B,5,1mm/√km,50",
        "observations.csv:6: the length under 'length'"
    )]
    [InlineData("id,z,fixed\nA,0,yes", "kind,from,to,value,sigma\ndh,A,B,5,0.01ft", "the length under 'value'")]
    [InlineData("id,z,fixed\nA,0,yes", "kind,from,to,value,sigma\ndh,A,B,5 ft,1mm\ndh,A,B,5,1mm", "csv:3: the length")]
    public void A_length_without_a_unit_among_feet_is_refused(string points, string observations, string said) =>
        new TypedSurvey(points, observations).Check().Expect(2, said).Expect(2, "is in feet");

    [Theory]
    [InlineData("weights.csv", "kind,sigma,centring\ndistance,2mm,0.005", "weights.csv:2: the length under 'centring'")]
    [InlineData("constraints.csv", "kind,from,to,value,sigma\ndistance,A,B,50,1mm", "constraints.csv:2: the length")]
    public void So_is_one_in_another_table(string name, string table, string said) =>
        new TypedSurvey(Points, Header + Rows + "distance,A,B,50,")
            .With("weights.csv", "kind,sigma\ndistance,2mm")
            .With(name, table)
            .Check()
            .Expect(2, said);

    [Fact]
    public void Zero_needs_no_unit() =>
        Assert.Empty(new TypedSurvey("id,x,y,z,fixed\nA,0,0,0,yes", Header + Rows).Read().Warnings);

    [Fact]
    public void A_column_may_give_each_row_its_unit()
    {
        const string Table = "kind,from,to,value,sigma,unit\ndistance,A,B,50,0.01,usft\nazimuth,A,B,100,0.001,gon";
        Network network = new TypedSurvey("id,x,y,fixed,unit\nA,10,0,yes,km", Table).Read();
        Assert.Equal(10_000 + 50 * SurveyFoot, network.Points[1].X, 1e-9);
        Assert.Equal(0.01 * SurveyFoot, network.Observations[0].Sigma, 1e-15);
        new TypedSurvey(Points, Table.Replace("value", "value (m)")).Check().Expect(2, "contradicts the heading");
    }

    [Fact]
    public void Large_coordinates_must_say_which_foot_they_are_in()
    {
        var survey = new TypedSurvey(Points.Replace("usft", "ft"), Header.Replace("usft", "ft") + Rows);
        survey.Check().Expect(2, "points.csv:2: the length under 'x (ft)' is so large that it matters which foot");
        Assert.Equal(1e6 * SurveyFoot, survey.Read(new NetworkOptions { Units = LengthUnit.Usft }).Points[0].X, 1e-9);
        Assert.Equal(304_800, survey.Read(new NetworkOptions { Units = LengthUnit.Ft }).Points[0].X, 1e-9);
    }

    [Theory]
    [InlineData("x,y,z", "value (usft),sigma (usft)", "1716.3", null)]
    [InlineData("x (ft),y (ft),z (ft)", "value (ft),sigma (ft)", "1716.3", null)]
    [InlineData("x,y,z (usft)", "value (m),sigma (m)", "523.13", null)]
    [InlineData("x,y,z (m)", "value,sigma", "523.13", null)]
    [InlineData("x,y,z (m)", "value,sigma", "1716.3", "observations.csv:2: the length under 'value' has no unit")]
    [InlineData("x,y,z", "value (m),sigma (m)", "523.13", "points.csv:2: the length under 'z' has no unit")]
    [InlineData(
        "x (usft),y (usft),z",
        "value (m),sigma (m)",
        "523.13",
        "points.csv:2: the length under 'z' has no unit"
    )]
    public void A_projection_gives_coordinates_its_foot(string axes, string headings, string length, string? refusal)
    {
        string input = _scratch.Network(
            $"id,{axes},fixed\nA,6501046.4,1822442.4,30,yes\nB,6502865,1822438.9,30,yes\nC,6501958.6,1823896.3,30,z",
            $"kind,from,to,{headings}\ndistance,A,C,{length},0.01\ndistance,B,C,{length},0.01"
        );
        Outcome outcome = Outcome.Of("solve", input, "--projection", "EPSG:2229", "--out", _scratch["out"]);
        outcome.Expect(refusal is null ? 0 : 2, refusal ?? "");
        if (refusal is not null)
            return;
        var rows = Written.Rows(_scratch["out"], "points.csv");
        Assert.Equal(("6501046.400000", "usft"), (rows[0]["x"], rows[0]["unit"]));
        Assert.Equal(1823896.3, rows[2].Number("y"), 0.1);
    }

    [Fact]
    public void Every_length_of_a_result_is_in_the_chosen_unit_and_a_finished_run_chooses_anew()
    {
        string input = _scratch.Network(Points + "B,1000030.5,200040,105,", Header + Rows);
        string[] solve = ["solve", input, "--relative-tolerance", "20mm+50ppm", "--out"];
        Outcome.Of([.. solve, _scratch["m"]]).Expect(0);
        Outcome.Of([.. solve, _scratch["usft"], "--units", "usft"]).Expect(0);

        var point = Written.Rows(_scratch["usft"], "points.csv")[1];
        Given.AssertClose([1000030, 200040, 105.01, 0.5], "x y z shift".Split(' ').Select(point.Number), 1e-6);
        AssertInFeet("points.csv", "x y z sx sy sz ellipse_a ellipse_b shift_x shift_z shift");
        AssertInFeet("residuals.csv", "value sigma adjusted residual mde");
        AssertInFeet("relative.csv", "length s_along s_across s_height ellipse_a ellipse_b error_95 tolerance");
        Assert.Equal("usft", (string?)Written.Summary(_scratch["usft"])["units"]);
        Assert.Contains(
            "Lengths are in usft",
            File.ReadAllText(_scratch["usft/report.html"]),
            StringComparison.Ordinal
        );

        byte[] inFeet = Written.Points(_scratch["usft"]);
        Outcome.Of("resume", _scratch["usft"]).Expect(0);
        Assert.Equal(inFeet, Written.Points(_scratch["usft"]));
        Outcome.Of("resume", _scratch["usft"], "--units", "m").Expect(0);
        Assert.Equal(Written.Points(_scratch["m"]), Written.Points(_scratch["usft"]));

        void AssertInFeet(string file, string columns)
        {
            var (metres, feet) = (Written.Rows(_scratch["m"], file)[^1], Written.Rows(_scratch["usft"], file)[^1]);
            Assert.Equal("usft", feet["unit"]);
            Assert.All(columns.Split(' '), name =>
                Assert.Equal(metres.Number(name), feet.Number(name) * SurveyFoot, 2e-6)
            );
        }
    }

    [Theory, InlineData("ft"), InlineData("usft")]
    public void A_later_run_starts_from_a_result_in_feet(string unit)
    {
        string input = _scratch.Network(Points, Header + Rows);
        Outcome.Of("solve", input, "--out", _scratch["first"], "--units", unit).Expect(0);
        Outcome.Of("solve", input, "--out", _scratch["second"], "--start-from", _scratch["first"]).Expect(0);
        var summary = Written.Summary(_scratch["second"]);
        Assert.Equal((double)summary["cost"]!, (double)summary["initial_cost"]!, 1e-4);
    }

    [Fact]
    public void Misclosures_are_in_the_chosen_unit() =>
        Assert.Matches(
            @"levelling loop +0\.020 usft +0\.014 usft",
            new TypedSurvey(Points, Header + Rows).Given("--units usft").Check().Expect(0).Output
        );
}
