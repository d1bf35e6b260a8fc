using Pilm.Networks;
using Pilm.Networks.Statistics;

namespace Pilm.Tests.Networks;

public class ReductionTests
{
    private const string Header = "kind,from,to,value,sigma,from_height,to_height\n";

    [TheoryWith(Needs.SharedData)]
    [InlineData("plumb-vertical-angle", "FOOT", 1010, 2000, 275)]
    [InlineData("plumb-vertical-angle", "END", 1010, 2008, 275)]
    [InlineData("second-face-first", "PEG", 540, 500, 21.397)]
    [InlineData("trig-height-tie", "A", 0, 0, 150.0001)]
    [InlineData("trig-height-tie", "B", 200, 0, 151.0003)]
    public void A_reported_job_is_right(string name, string id, double x, double y, double z)
    {
        Point point = Given.Adjusted(CaseNamed(name)).PointNamed(id);
        Given.AssertClose([x, y, z], [point.X, point.Y, point.Z], 5e-4);
    }

    [FactWith(Needs.SharedData)]
    public void A_plans_bearing_counts_from_grid_north()
    {
        using var scratch = new Scratch();
        string Text(string file) => File.ReadAllText(Path.Combine(CaseNamed("grid-bearing"), file));
        string input = scratch.Network(Text("points.csv"), Text("observations.csv").Replace("azimuth", "grid-bearing"));
        Outcome.Of("solve", input, "--out", scratch["out"], "--projection", "EPSG:26913").Expect(0);
        AssertAtThePlansPoints(scratch["out"]);
    }

    [FactWith(Needs.SharedData)]
    public void A_projected_job_without_heights_needs_its_mean_height()
    {
        using var scratch = new Scratch();
        string[] solve = ["solve", CaseNamed("no-height-control"), "--out", scratch.Path, "--projection", "EPSG:26913"];
        Outcome.Of(solve).Expect(2, "observations.csv:4: nothing says how high").Expect(2, "--mean-height");
        Outcome.Of([.. solve, "--mean-height", "1600"]).Expect(0);
        AssertAtThePlansPoints(scratch.Path);
    }

    [Theory]
    [InlineData("id,x,y,fixed\nA,500000,5500000,1\nB,,", "--projection EPSG:25832", "nothing says how high")]
    [InlineData("id,lat,lon,fixed\nA,50,9,1\nB,,", "", "nothing says how high")]
    [InlineData("id,x,y,fixed\nA,0,0,1\nB,,", "--mean-height 100", "--mean-height needs latitudes and longitudes")]
    [InlineData(
        "id,x,y,z,fixed\nA,500000,5500000,100,1\nB,,",
        "--projection EPSG:25832 --mean-height 1600",
        "but the points have heights of 100 to 100 m"
    )]
    public void A_height_that_is_missing_or_contradicted_is_refused(string points, string options, string said)
    {
        using var scratch = new Scratch();
        string input = scratch.Network(points, Header + "distance,A,B,100,0.002\nazimuth,A,B,10,0.001");
        Outcome.Of(["check", input, .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)]).Expect(2, said);
    }

    // On UTM's central meridian, 999.6 m of the grid are 1,000 m of the ellipsoid.
    [Theory]
    [InlineData("1000.001,0.002", 0, "fit the given coordinates at height zero")]
    [InlineData("1000.016,0.002", 2, "nothing says how high")] // 100 m up
    [InlineData("999.600,0.002", 2, "nothing says how high")] // the start was not reduced at all
    [InlineData("1000.000,0.05", 2, "nothing says how high")] // too rough to tell
    public void A_job_lies_at_height_zero_only_if_its_coordinates_show_it(string length, int exit, string said)
    {
        using var scratch = new Scratch();
        string input = scratch.Network(
            "id,x,y,fixed\nA,500000,5500000,1\nB,500000,5500999.6,",
            Header + $"distance,A,B,{length}\nazimuth,A,B,0,0.001"
        );
        Outcome.Of("solve", input, "--out", scratch["out"], "--projection", "EPSG:25832").Expect(exit, said);
    }

    [Fact]
    public void A_mean_height_among_feet_needs_its_unit()
    {
        using var scratch = new Scratch();
        string input = scratch.Network(
            "id,x,y,fixed\nA,1000000,200000,1\nB,,",
            Header + "distance,A,B,1000 usft,2 mm\ngrid-bearing,A,B,0,0.001"
        );
        string[] solve = ["solve", input, "--out", scratch["out"], "--projection", "EPSG:2263", "--mean-height"];
        Outcome.Of([.. solve, "5000"]).Expect(2, "--mean-height needs its unit");
        Assert.Equal(NorthingAt("1524m"), NorthingAt("5000ft"));
        Assert.Equal(1000 * 1524 / 6.363e6, NorthingAt("0") - NorthingAt("5000ft"), 1e-3);

        double NorthingAt(string height)
        {
            Outcome.Of([.. solve, height]).Expect(0);
            return Written.Rows(scratch["out"], "points.csv")[1].Number("y");
        }
    }

    [Fact]
    public void A_grid_bearing_needs_a_grid()
    {
        using var scratch = new Scratch();
        string rows = Header + "distance,A,B,100,0.002\ngrid-bearing,A,B,10,0.001";
        Outcome
            .Of("check", scratch.Network("id,lat,lon,height,fixed\nA,50,9,0,1\nB,,", rows))
            .Expect(2, "observations.csv:3: a grid bearing needs a map projection");
    }

    // 50 m at 80°, from 1.5 m to 2 m, rise 8.1824 m. The two faces halve the angle's variance.
    [Theory]
    [InlineData("BM,,,108.1824,z")]
    [InlineData("BM,20,-45,108.1824,z")]
    public void A_sight_without_a_direction_gives_its_height(string benchmark)
    {
        Adjustment result = Given.Adjusted(
            $"id,x,y,z,fixed\nA,0,0,,xy\nB,100,0,,xy\nC,,,,\n{benchmark}",
            Header
                + "azimuth,A,C,0,0.001\ndistance,A,C,30,0.002\ndh,A,C,1,0.001\n"
                + "zenith,A,BM,80,0.002,1.5,2\nzenith,A,BM,280,0.002,1.5,2\nslope-distance,A,BM,50,0.01,1.5,2"
        );
        var (sin, cos) = Math.SinCos(80 * Angles.Degree);
        double sigma = double.Hypot(50 * sin * 0.002 * Angles.Degree / Math.Sqrt(2), 0.01 * cos);
        Given.AssertClose([100, 101], [result.PointNamed("A").Z, result.PointNamed("C").Z], 1e-4);
        Assert.Equal(sigma, result.Precision!.Of(0).Sz, 1e-7);
        Assert.Equal(ObservationStatus.Merged, result.StatusOf(5));
        Assert.Equal(1, result.DegreesOfFreedom);
    }

    [Fact]
    public void Trigonometric_levelling_needs_no_plane_position_at_all()
    {
        using var scratch = new Scratch();
        string input = scratch.Network(
            "id,x,y,z,fixed\nA,,,10,z\nS,,,,\nT,,,,\nB,,,,",
            Header + Shot("S", "A", 1) + Shot("S", "T", 2) + Shot("B", "T", -3) + Shot("B", "A", -4)
        );
        Outcome.Of("solve", input, "--out", scratch["out"]).Expect(0, "they get only a height");
        var rows = Written.Rows(scratch["out"], "points.csv");
        Given.AssertClose([10, 9, 11, 14], rows.Select(row => row.Number("z")), 1e-6);
        Assert.All(rows, row => Assert.Equal("", row["x"]));

        static string Shot(string from, string to, double rise) =>
            $"vertical-angle,{from},{to},{Math.Asin(rise / 40) / Angles.Degree},0.002\n"
            + $"slope-distance,{from},{to},40,0.002\n";
    }

    [Fact]
    public void A_sight_without_a_height_gives_its_horizontal_length()
    {
        Adjustment result = Given.Adjusted(
            "id,x,y,z,fixed\nA,0,0,,xy\nB,0,100,50,yes\nP,,,,",
            Header + "direction,A,B,0,0.001\ndirection,A,P,90,0.001\nzenith,A,P,60,0.002\nslope-distance,A,P,50,0.002"
        );
        Given.AssertClose([25 * Math.Sqrt(3), 0], [result.PointNamed("P").X, result.PointNamed("P").Y], 1e-6);
    }

    [Fact]
    public void A_mistake_among_merged_readings_is_named()
    {
        Adjustment result = Given.Adjusted(
            "id,x,y,z,fixed\nA,0,0,0,yes\nP,,,,",
            Header + "zenith,A,P,60,0.002\nslope-distance,A,P,50,0.002\nslope-distance,A,P,51,0.002"
        );
        Assert.Contains(
            "(observations.csv:3) and its repeats disagree",
            result.AllWarnings(),
            StringComparison.Ordinal
        );
        Assert.InRange(result.Precision!.Of(1).Sz, 0.24, 0.26);
    }

    // No zenith angle shows a face, and C begins in the second. Only the traverse's closure tells.
    [Fact]
    public void A_traverse_between_control_shows_the_faces_of_its_directions()
    {
        Dictionary<string, (double X, double Y)> truth = new()
        {
            ["R"] = (-80, 10),
            ["A"] = (0, 0),
            ["B"] = (70, 35),
            ["C"] = (160, 20),
            ["D"] = (205, 90),
            ["E"] = (300, 70),
        };
        string[] ids = [.. truth.Keys];
        string rows = Header;
        for (int at = 1; at < ids.Length - 1; at++)
        {
            foreach (string target in (string[])[ids[at - 1], ids[at + 1]])
            {
                var (east, north) = (truth[target].X - truth[ids[at]].X, truth[target].Y - truth[ids[at]].Y);
                double reading = Math.Atan2(east, north) / Angles.Degree + 360 + (target == "C" ? 180 : 0);
                rows += $"direction,{ids[at]},{target},{reading % 360},0.001\n";
                rows += $"direction,{ids[at]},{target},{(reading + 180) % 360},0.001\n";
                rows += $"distance,{ids[at]},{target},{double.Hypot(east, north)},0.002\n";
            }
        }
        Adjustment result = Given.Adjusted("id,x,y,fixed\nR,-80,10,1\nA,0,0,1\nE,300,70,1\nB,,\nC,,\nD,,", rows);
        Given.AssertClose([160, 20], [result.PointNamed("C").X, result.PointNamed("C").Y], 1e-6);
    }

    // Two level lines of 1 km between the same plumb lines, 600 m apart in height, differ by 600 / 6,371 m.
    [Fact]
    public void Distances_far_apart_in_height_are_reduced_to_one_level()
    {
        using var scratch = new Scratch();
        string input = scratch.Network(
            "id,x,y,z,fixed\nA,0,0,0,yes\nB,,,,\nC,0,0,600,yes\nD,,,,",
            Header
                + "azimuth,A,B,90,0.001\ndistance,A,B,1000,0.002\ndistance,B,A,1000,0.002\ndh,A,B,0,0.01\n"
                + $"azimuth,C,D,90,0.001\ndistance,C,D,{1000 + 600.0 / 6371},0.002\ndh,C,D,0,0.01"
        );
        Outcome.Of("solve", input, "--out", scratch["out"]).Expect(0, "reduced to the height 0.0 m");
        Assert.Equal(1000, Written.Rows(scratch["out"], "points.csv")[3].Number("x"), 1e-4);
        Outcome.Of("solve", input, "--out", scratch["out"], "--refraction", "none").Expect(0);
        Assert.Equal(1000.0942, Written.Rows(scratch["out"], "points.csv")[3].Number("x"), 1e-4);
    }

    private static string CaseNamed(string name) => Path.Combine(Places.Data, "..", "cases", "field", name);

    private static void AssertAtThePlansPoints(string result) =>
        Given.AssertClose(
            [300_300, 4_400_000, 300_150, 4_400_250],
            Written.Rows(result, "points.csv")[1..].SelectMany(row => (double[])[row.Number("x"), row.Number("y")]),
            1e-3
        );
}
