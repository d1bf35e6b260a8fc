using Pilm.Jobs;
using Pilm.Networks;
using Pilm.Networks.Statistics;

namespace Pilm.Tests.Networks;

public class DiagnosisTests
{
    private const string Points = "id,x,y,fixed\nA,0,0,yes\nB,80,0,yes\nC,0,60,yes\nD,79,61,\n";
    private const string Header = "kind,from,to,third,value,sigma\n";
    private const string Observations =
        Header + "distance,A,D,,100,0.01\ndistance,B,D,,60,0.01\ndistance,C,D,,80,0.01\n";

    [Theory]
    [InlineData("U,5,5,", "", "no observation in use reaches it")]
    [InlineData("U,90,70,", "distance,D,U,,14,0.01", "Dropped with it: distance D U (observations.csv:5)")]
    [InlineData("U,,,", "distance,D,U,,14,0.01", "distance D U")]
    [InlineData(
        "U,200,0,\nV,230,0,\nW,200,40,",
        "distance,U,V,,30,0.01\ndistance,U,W,,40,0.01\ndistance,V,W,,50,0.01",
        "distance U V"
    )]
    [InlineData(
        "U,110,60,\nV,80,100,",
        "distance,D,U,,30,0.01\ndistance,D,V,,40,0.01\ndistance,U,V,,50,0.01",
        "distance D U"
    )]
    public void What_is_undetermined_is_named_and_left_out_and_the_rest_is_adjusted(
        string points,
        string observations,
        string said
    )
    {
        // Beside D, a second point that is lost makes them the majority.
        int exit = points.Contains('V', StringComparison.Ordinal) ? 3 : 0;
        using var scratch = new Scratch();
        Outcome
            .Of("solve", scratch.Network(Points + points, Observations + observations), "--out", scratch["out"])
            .Expect(exit, "Left out the point 'U' (points.csv:6)")
            .Expect(exit, said);
        var rows = Written.Rows(scratch["out"], "points.csv");
        Assert.Equal(("80.000000", "60.000000"), (rows[3]["x"], rows[3]["y"]));
        Assert.InRange(rows[3].Number("sx"), 0.001, 0.02);
        Assert.All(rows[4..], row => Assert.Equal(["", "", ""], [row["x"], row["sx"], row["ellipse_a"]]));
        Assert.Equal(1, (int)Written.Summary(scratch["out"])["dof"]!);
    }

    [Theory, InlineData(Strategy.Pilm), InlineData(Strategy.Lm), InlineData(Strategy.CliqueTree)]
    public void A_start_on_top_of_another_point_does_not_stop_the_run(Strategy strategy)
    {
        Adjustment result = Given.Adjusted(
            Points.Replace("79,61", "80,0"),
            Observations + "azimuth,B,D,,0,0.01",
            settings: new RunSettings { Strategy = strategy }
        );
        Given.AssertClose([80, 60], [result.PointNamed("D").X, result.PointNamed("D").Y], 1e-6);
    }

    [Theory, InlineData(0), InlineData(180), InlineData(359.9999)]
    public void A_resection_works_whatever_its_orientation(double zero)
    {
        string Reading(string target, double azimuth) =>
            $"direction,D,{target},,{(azimuth - zero + 720) % 360},0.001\n";
        Adjustment result = Given.Adjusted(
            Points.Replace("79,61", ","),
            Header + Reading("A", 225) + Reading("B", 108.434948823) + Reading("C", 333.434948823)
        );
        Given.AssertClose([20, 20], [result.PointNamed("D").X, result.PointNamed("D").Y], 1e-6);
    }

    [Fact]
    public void A_survey_without_starting_values_gives_the_same_result()
    {
        // The rows of the points that are not fixed end with an empty cell.
        string[] rows = File.ReadAllLines(Path.Combine(Places.Village, "points.csv"));
        string[] blanked = Array.ConvertAll(rows, row => row.EndsWith(',') ? row.Split(',')[0] : row);
        Assert.Contains(blanked, row => !row.Contains(','));

        string observations = File.ReadAllText(Path.Combine(Places.Village, "observations.csv"));
        Adjustment derived = Given.Adjusted(string.Join('\n', blanked), observations);
        Adjustment given = Given.Adjusted(Places.Village);
        int coordinates = 2 * given.Network.Points.Length;
        Given.AssertClose(given.X[..coordinates], derived.X[..coordinates], 1e-6);
    }

    [Fact]
    public void Points_in_space_are_derived_from_zenith_angles_vectors_and_levelling()
    {
        Adjustment result = Given.Adjusted(
            "id,x,y,z,fixed\nA,0,0,10,yes\nB,,,,\nC,,,,\nD,5,5,,xy",
            """
            kind,from,to,value,sigma,from_height,to_height,group,correlations
            azimuth,A,B,90,0.001
            range,A,B,50,0.002,1.5,2
            zenith,A,B,53.130102354,0.001,1.5,2
            dx,B,C,1,0.01,,,gnss,0.3 -0.2
            dy,B,C,2,0.01,,,gnss,0.1
            dz,B,C,3,0.02,,,gnss
            dh,C,D,-2.5,0.001
            """
        );
        Point c = result.PointNamed("C");
        Point d = result.PointNamed("D");
        Given.AssertClose([41, 2, 42.5, 5, 40], [c.X, c.Y, c.Z, d.X, d.Z], 1e-6);
    }

    [Fact]
    public void A_run_that_stops_short_is_marked_and_names_the_points_that_still_move()
    {
        using var scratch = new Scratch();
        Outcome
            .Of("solve", scratch.Network(Points, Observations), "--out", scratch["out"], "--max-iterations", "1")
            .Expect(3, "These points still move most: 'D'");
        Assert.Equal("iteration-limit", (string)Written.Summary(scratch["out"])["status"]!);
        Assert.All(Written.Rows(scratch["out"], "points.csv"), row =>
            Assert.Equal("iteration-limit", row["provisional"])
        );
        Assert.Contains("Not final", File.ReadAllText(scratch["out/report.html"]), StringComparison.Ordinal);
    }

    [Fact]
    public void Constraints_from_a_file_are_met_or_named()
    {
        using var scratch = new Scratch();
        const string House = "id,x,y,sigma\nA,0,0.1,0.1\nB,10.1,0,0.1\nC,9.8,6,0.1\nM,5,0.2,0.1\n";
        const string Held = Header + "angle,B,A,C,90,0.0001\ndistance,A,B,,10,0.00001\noffset,A,B,M,0,0.00001\n";
        Outcome.Of("solve", scratch.Network(House, Header, Held), "--out", scratch["out"]).Expect(0);
        Assert.All(Written.Rows(scratch["out"], "residuals.csv")[..3], row =>
            Assert.InRange(Math.Abs(row.Number("residual")), 0, row.Number("sigma"))
        );
        Assert.Equal(3, (int)Written.Summary(scratch["out"])["dof"]!);

        Outcome
            .Of("solve", scratch.Network(House, Header, Held + "distance,B,A,,11,0.00001"), "--out", scratch["out"])
            .Expect(3, "Constraint not met: distance B A (constraints.csv:5)");
        Assert.False((bool)Written.Summary(scratch["out"])["constraints_met"]!);
    }
}
