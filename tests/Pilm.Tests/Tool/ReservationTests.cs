using Pilm.Networks;

namespace Pilm.Tests.Tool;

/// <summary>A run that converges to something useless does not look final.</summary>
public sealed class ReservationTests : IDisposable
{
    private const string Control = "id,x,y,fixed\nA,0,0,yes\nB,80,0,yes\nC,0,60,yes\nD,79,61,\n";
    private const string Lengths = "kind,from,to,value,sigma\ndistance,A,D,100,0.01\ndistance,B,D,60,0.01\n";

    private readonly Scratch _scratch = new();

    [Fact]
    public void Most_points_left_out_is_provisional_everywhere()
    {
        string input = _scratch.Network(Control + "U,90,70,\nV,5,5,", Lengths + "distance,D,U,14,0.01");
        AssertProvisional("most-points-left-out", input, "--relative-tolerance", "1m");
        Assert.All(Written.Rows(_scratch["out"], "relative.csv"), row => Assert.Equal("provisional", row["result"]));
        Assert.Contains("Not final", File.ReadAllText(_scratch["out/report.html"]), StringComparison.Ordinal);
        Outcome.Of("resume", _scratch["out"]).Expect(3, "2 of the 3 new points");

        AdjustedNetwork result = SurveyNetwork.Read(input).Adjust();
        Assert.True(result is { Status: Status.Converged, IsUsable: false } && result["D"].IsProvisional);
        Assert.StartsWith("The result is provisional", result.Warnings[0], StringComparison.Ordinal);
    }

    [Theory, InlineData("", 0), InlineData("dh,D,E,1,0.01", 3)]
    public void A_height_is_lost_only_if_it_was_observed(string levelling, int exit)
    {
        string input = _scratch.Network(
            "id,x,y,z,fixed\nA,0,0,0,yes\nB,80,0,0,yes\nD,79,61,,\nE,1,59,,",
            $"{Lengths}distance,A,E,60,0.01\ndistance,B,E,100,0.01\n{levelling}"
        );
        Outcome.Of("solve", input, "--out", _scratch["out"]).Expect(exit);
    }

    [Fact]
    public void A_file_of_gama_local_may_lose_most_points()
    {
        string file = _scratch.Write(
            "input.gkf",
            """
            <gama-local><network><points-observations>
            <point id="A" z="0" fix="z"/><point id="B" adj="z"/><point id="U" adj="z"/><point id="V" adj="z"/>
            <height-differences><dh from="A" to="B" val="1" stdev="2"/></height-differences>
            </points-observations></network></gama-local>
            """
        );
        Outcome.Of("solve", file, "--out", _scratch["out"]).Expect(0, "Left out");
        Outcome.Of("resume", _scratch["out"]).Expect(0);
    }

    [Theory, InlineData("points,report"), InlineData("points")]
    public void Angles_in_the_wrong_unit_are_not_final(string outputs) =>
        AssertProvisional("gross-misfit", Fabric.Write(_scratch, side: 6), "--angles", "gon", "--outputs", outputs);

    [Fact]
    public void Snooping_cannot_make_noise_fit()
    {
        IEnumerable<string> rows = Enumerable.Range(0, 5).Select(at => $"dh,A,B,{at * at},0.001\n");
        string levelled = string.Concat(rows) + "dh,A,C,1,0.001\ndh,A,C,1,0.001";
        AssertProvisional(
            "too-many-rejected",
            _scratch.Network("id,z,fixed\nA,0,yes\nB,,\nC,,", $"kind,from,to,value,sigma\n{levelled}"),
            "--snoop"
        );
    }

    [Fact]
    public void A_rejection_by_lot_is_not_final() =>
        AssertProvisional(
            "blunder-not-located",
            _scratch.Network(Control, Lengths + "distance,C,D,81,0.01"),
            "--snoop"
        );

    [Fact]
    public void A_gross_blunder_that_the_report_names_is_no_reason()
    {
        string input = Fabric.Write(_scratch, side: 6);
        File.AppendAllText(Path.Combine(input, "observations.csv"), "\ndistance,P7,P8,,52,0.02");
        Outcome.Of("solve", input, "--out", _scratch["out"]).Expect(0, "The global test fails");
        Assert.InRange((double)Written.Summary(_scratch["out"])["sigma0_ratio"]!, 30, 1000);
    }

    public void Dispose() => _scratch.Dispose();

    private void AssertProvisional(string reason, string input, params string[] options)
    {
        Outcome.Of(["solve", input, "--out", _scratch["out"], .. options]).Expect(3, "The result is provisional");
        var summary = Written.Summary(_scratch["out"]);
        Assert.Equal((reason, false), ((string?)summary["provisional"], (bool)summary["stopping_rule_met"]!));
        Assert.All(Written.Rows(_scratch["out"], "points.csv"), row => Assert.Equal(reason, row["provisional"]));
    }
}
