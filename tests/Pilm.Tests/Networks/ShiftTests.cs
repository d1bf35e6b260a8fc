using Pilm.Networks;
using Pilm.Networks.Geodesy;
using Pilm.Tests.Geodetic;

namespace Pilm.Tests.Networks;

/// <summary>The given coordinates: shifts count from them, whatever a run starts from.</summary>
public sealed class ShiftTests : IDisposable
{
    private const string Header = "kind,from,to,value,sigma\n";

    private readonly Scratch _scratch = new();

    [Fact]
    public void A_shift_counts_from_what_was_given_also_if_that_was_useless_and_after_a_resume()
    {
        const string Points = "id,x,y,fixed\nA,0,0,yes\nNear,0.03,99.96\nNew,,\nOnTop,0,0";
        const string Rows =
            "distance,A,Near,100,0.01\nazimuth,A,Near,0,0.01\ndistance,A,New,50,0.01\nazimuth,A,New,90,0.01\n"
            + "distance,A,OnTop,70,0.01\nazimuth,A,OnTop,270,0.01";
        Outcome
            .Of("solve", _scratch.Network(Points, Header + Rows), "--out", _scratch["out"])
            .Expect(0, "derived anew");
        Outcome.Of("resume", _scratch["out"]).Expect(0);

        string[] lines = File.ReadAllLines(_scratch["out/points.csv"]);
        Assert.Equal("id,x,y,sx,sy,ellipse_a,ellipse_b,ellipse_azimuth,shift_x,shift_y,shift", lines[0]);
        var rows = Written.Rows(_scratch["out"], "points.csv");
        Given.AssertClose([0, 0, 0], ShiftOf(rows[0]), 0);
        Given.AssertClose([-0.03, 0.04, 0.05], ShiftOf(rows[1]), 1e-6);
        Assert.EndsWith(",,,", lines[3], StringComparison.Ordinal);
        Given.AssertClose([-70, 0, 70], ShiftOf(rows[3]), 1e-6);

        static double[] ShiftOf(Dictionary<string, string> row) =>
            [row.Number("shift_x"), row.Number("shift_y"), row.Number("shift")];
    }

    [Theory]
    [InlineData(0, "--outputs", "points", "id,x,y")]
    [InlineData(0, "--outputs", "points,precision", "id,x,y,sx,sy,ellipse_a,ellipse_b,ellipse_azimuth")]
    [InlineData(
        3,
        "--max-iterations",
        "1",
        "id,x,y,sx,sy,ellipse_a,ellipse_b,ellipse_azimuth,shift_x,shift_y,shift,provisional"
    )]
    public void The_columns_follow_the_outputs(int exit, string flag, string value, string header)
    {
        Outcome.Of("solve", Places.Village, "--out", _scratch["out"], flag, value).Expect(exit);
        Assert.Equal(header, File.ReadLines(_scratch["out/points.csv"]).First());
    }

    [Theory, InlineData(true), InlineData(false)]
    public void On_the_ellipsoid_it_is_in_the_stations_horizon_and_an_earlier_result_serves_as_start(bool isDna)
    {
        var survey = new GeodeticSurvey(Geographic.OfDegrees(62, 179.99), "ASVL", hasGeoid: true).Holding(2);
        string input = isDna ? survey.WriteDna(_scratch) : survey.WriteCsv(_scratch, projection: null);
        string[] geoid = ["--geoid", survey.WriteGeoid(_scratch), "--refraction", "0"];
        var first = new Solved(_scratch, input, geoid);
        var second = new Solved(_scratch, input, [.. geoid, "--start-from", first.Folder]);

        Assert.InRange((double)second.Summary["initial_cost"]!, 0, 0.01);
        foreach (Solved solved in (Solved[])[first, second])
        foreach (TrueStation station in survey.Stations)
        {
            Coordinates expected = station.Horizon.ToLocal(station.Position - station.Start);
            string[] columns = ["shift_east", "shift_north", "shift_up"];
            Given.AssertClose(
                [expected.X, expected.Y, expected.Z],
                columns.Select(solved.Points[station.Name].Number),
                1e-3
            );
        }
    }

    [Theory, InlineData(true), InlineData(false)]
    public void A_corrected_input_reaches_the_same_result_sooner_from_the_earlier_one(bool hasStarts)
    {
        string input = Fabric.Write(_scratch, side: 12);
        if (!hasStarts)
            Fabric.ReplaceStarts(input, ",");
        Outcome.Of("solve", input, "--out", _scratch["out"]).Expect(0);

        // A row goes, and a point comes whose id the tables have to guard.
        string[] observations = File.ReadAllLines(_scratch["input/observations.csv"]);
        string[] polar = ["distance,P5,=new,,9,0.01", "angle,P5,P6,=new,45,0.01"];
        File.WriteAllLines(
            _scratch["input/observations.csv"],
            [.. observations[..50], .. observations[51..], .. polar]
        );
        File.AppendAllText(_scratch["input/points.csv"], "\n=new,,,");
        var anew = new Solved(_scratch, input);
        Outcome.Of("solve", input, "--out", _scratch["out"], "--start-from", _scratch["out"]).Expect(0);

        var rows = Written.Rows(_scratch["out"], "points.csv");
        foreach (string column in (string[])["x", "y", "shift_x"])
        {
            Assert.All(rows, row => Assert.Equal(anew.Points[row["id"]][column] == "", row[column] == ""));
            Assert.All(rows.Where(row => row[column] != ""), row =>
                Assert.Equal(anew.Points[row["id"]].Number(column), row.Number(column), 1e-5)
            );
        }
        Assert.InRange((double)Written.Summary(_scratch["out"])["initial_cost"]!, anew.Cost, 1.1 * anew.Cost);

        var again = new Solved(_scratch, input, "--start-from", _scratch["out/points.csv"]);
        Assert.Equal(anew.Cost, (double)again.Summary["initial_cost"]!, 1e-3);
    }

    [Fact]
    public void Fixed_points_and_datum_points_keep_their_given_coordinates()
    {
        string earlier = _scratch.Write("earlier.csv", "id,z\nA,500\nB,501\nC,502");
        const string Rows = Header + "dh,A,B,1,0.01\ndh,B,C,1,0.01";
        foreach (string column in (string[])["fixed", "datum"])
        {
            string input = _scratch.Network($"id,z,{column}\nA,10,yes\nB,\nC,", Rows);
            Assert.Equal(12, new Solved(_scratch, input, "--start-from", earlier).Points["C"].Number("z"), 1e-9);
        }
    }

    [Theory]
    [InlineData("id,x,y\nElse,1,2", "earlier.csv:1: none of its points is in the network.")]
    [InlineData("id,x,y\nS1,1,two", "earlier.csv:2: y 'two' is not a number.")]
    [InlineData("id,z\nS1,1", "earlier.csv:1: the header has no column x")]
    [InlineData(null, "earlier.csv: no such file.")]
    public void A_wrong_earlier_result_is_refused(string? text, string cause)
    {
        string earlier = text is null ? _scratch["earlier.csv"] : _scratch.Write("earlier.csv", text);
        Outcome.Of("solve", Places.Village, "--out", _scratch["out"], "--start-from", earlier).Expect(2, cause);
    }

    public void Dispose() => _scratch.Dispose();
}
