using Pilm.Networks;
using Pilm.Networks.Statistics;

namespace Pilm.Tests.Networks;

public sealed class AmbiguityTests : IDisposable
{
    private const string Header = "kind,from,to,value,sigma\n";

    // P is at (40, 30) or (40, −30), and Q and R have three distances each.
    private const string Points = "id,x,y,fixed\nA,0,0,yes\nB,80,0,yes\nC,0,60,yes\nP,,,\nQ,,,\nR,,,";
    private const string Taped =
        Header
        + "distance,A,P,50,0.01\ndistance,B,P,50,0.01\n"
        + "distance,A,Q,100,0.01\ndistance,B,Q,60,0.01\ndistance,C,Q,80,0.01\n"
        + "distance,A,R,50,0.01\ndistance,B,R,50,0.01\ndistance,C,R,50,0.01";

    private readonly Scratch _scratch = new();

    private string Out => _scratch["out"];

    [Fact]
    public void A_point_with_two_places_has_both_in_its_own_file_and_none_in_the_others()
    {
        string[] outputs = ["--outputs", "points,precision,relative,report"];
        Solve(_scratch.Network(Points, Taped), outputs).Expect(0, "one more range or angle");
        Assert.All(PointNamed("P").Where(cell => cell.Key != "id"), cell => Assert.Equal("", cell.Value));
        Assert.Equal(30, PointNamed("R").Number("y"), 1e-6);
        Assert.Equal(
            ["P 40.000000 -30.000000", "P 40.000000 30.000000"],
            Written.Rows(Out, "ambiguous.csv").Select(row => string.Join(' ', row.Values)).Order(StringComparer.Ordinal)
        );
        var pairs = Written.Rows(Out, "relative.csv").Where(row => row["to"] == "P");
        Assert.Equal(["undetermined", "undetermined"], pairs.Select(row => row["result"]));
        Assert.Contains(
            "another place fits 1 point",
            File.ReadAllText(_scratch["out/report.html"]),
            StringComparison.Ordinal
        );

        Outcome.Of("resume", Out, "--ambiguous", "keep").Expect(0);
        Assert.Equal(Written.Rows(Out, "ambiguous.csv")[0]["y"], PointNamed("P")["y"]);
    }

    [Fact]
    public void A_start_decides_and_the_old_file_goes()
    {
        Solve(_scratch.Network(Points, Taped)).Expect(0);
        Solve(_scratch.Network(Points.Replace("P,,,", "P,35,-20,"), Taped)).Expect(0);
        Assert.Equal(-30, PointNamed("P").Number("y"), 1e-6);
        Assert.False(File.Exists(_scratch["out/ambiguous.csv"]));
    }

    [Fact]
    public void The_library_reports_the_same()
    {
        var network = SurveyNetwork.Read(_scratch.Network(Points, Taped));
        AdjustedNetwork result = network.Adjust();
        Assert.Null(result["P"].X);
        Given.AssertClose([-30, 30], result["P"].Places.Select(place => place.Y!.Value).Order(), 1e-6);
        Assert.Empty(result["Q"].Places);
        Assert.Equal(result["P"].Places[0].Y, network.Adjust(new AdjustmentOptions { KeepAmbiguous = true })["P"].Y);
    }

    [Fact]
    public void A_direction_and_a_distance_from_another_point_leave_two_places_too()
    {
        string rows = Taped.Replace("distance,A,P,50,0.01", "azimuth,A,P,53.130102354,0.001");
        Solve(_scratch.Network(Points, rows)).Expect(0);
        Given.AssertClose([40, 62.4], Written.Rows(Out, "ambiguous.csv").Select(row => row.Number("x")).Order(), 1e-3);
    }

    [Theory, InlineData(2, true), InlineData(0, false)]
    public void A_network_on_two_anchors_is_ambiguous_as_a_whole_and_a_free_one_is_not(int anchors, bool isAmbiguous)
    {
        var field = new ShapedField("square", 40, seed: 1);
        IEnumerable<string> lines = field
            .Points.Split('\n')
            .Select((line, at) => at > anchors ? line.Split(',')[0] : line);
        Solve(_scratch.Network(string.Join('\n', lines), field.Observations)).Expect(isAmbiguous ? 3 : 0);
        Assert.InRange((int)Written.Summary(Out)["ambiguous"]!, isAmbiguous ? 34 : 0, isAmbiguous ? 38 : 0);
    }

    [TheoryWith(Needs.SharedData), InlineData(""), InlineData("nearly-flat")]
    public void Tags_under_a_ceiling_have_both_places_until_one_has_a_start_for_z(string variant)
    {
        string input = Path.Combine(CaseNamed("ceiling-anchors-mirror"), variant);
        Solve(input).Expect(3, "A start for z would decide");
        ILookup<string, double> heights = Written
            .Rows(Out, "ambiguous.csv")
            .ToLookup(row => row["id"], row => row.Number("z"));
        Assert.Equal(12, heights.Count);
        Assert.All(heights, tag => Assert.Equal([true, false], tag.Order().Select(z => z < 3)));

        string Text(string file) => File.ReadAllText(Path.Combine(input, file));
        Solve(_scratch.Network(Text("points.csv").Replace("S7,,,,", "S7,,,1,"), Text("observations.csv"))).Expect(0);
        AssertAsExpected(input, except: []);
    }

    [TheoryWith(Needs.SharedData)]
    [InlineData("room-behind-a-door", 64.541, 6, 6)]
    [InlineData("fold-square-58", 92.795, 0, 0)]
    [InlineData("fold-ring-60", 97.441, 0, 0)]
    [InlineData("fold-c-field-248", 478.471, 0, 24)]
    public void A_reported_fold_is_undone(string name, double cost, int minAmbiguous, int maxAmbiguous)
    {
        Solve(CaseNamed(name)).Expect(0);
        Assert.Equal(cost, (double)Written.Summary(Out)["cost"]!, 1e-3);
        Assert.InRange((int)Written.Summary(Out)["ambiguous"]!, minAmbiguous, maxAmbiguous);
        AssertAsExpected(
            CaseNamed(name),
            [.. Written.Rows(Out, "points.csv").Where(row => row["x"] == "").Select(row => row["id"])]
        );
    }

    // Against the minimum that is reached from the true places.
    [Theory, InlineData("square"), InlineData("C"), InlineData("O"), InlineData("S"), InlineData("cube")]
    public void Every_sensor_of_a_shaped_field_is_right_or_ambiguous(string shape)
    {
        foreach (var (nodes, seed) in ((int, int)[])[(60, 1), (60, 2), (60, 3), (250, 1), (250, 2)])
        {
            var field = new ShapedField(shape, nodes, seed);
            Adjustment found = Given.Adjusted(field.Points, field.Observations);
            Adjustment reference = Given.Adjusted(field.PointsWithTrueStarts, field.Observations);
            Assert.InRange(found.AmbiguousPoints.Length, 0, nodes / 2);
            Assert.All(Enumerable.Range(0, field.Truth.Length).Except(found.AmbiguousPoints), point =>
                Assert.False(found.PointAt(point).IsApartFrom(reference.PointAt(point), field.Reach / 5))
            );
        }
    }

    [Fact]
    public void The_places_do_not_depend_on_the_threads()
    {
        var field = new ShapedField("C", 250, seed: 3);
        string input = _scratch.Network(field.Points, field.Observations);
        Assert.Equal(PlacesWith("1"), PlacesWith("3"));

        string PlacesWith(string threads)
        {
            Solve(input, "--threads", threads).Expect(0);
            return File.ReadAllText(_scratch["out/ambiguous.csv"]) + File.ReadAllText(_scratch["out/points.csv"]);
        }
    }

    public void Dispose() => _scratch.Dispose();

    private static string CaseNamed(string name) => Path.Combine(Places.Data, "..", "cases", "sensors", name);

    private Outcome Solve(string input, params string[] options) =>
        Outcome.Of(["solve", input, "--out", Out, .. options]);

    private Dictionary<string, string> PointNamed(string id) =>
        Written.Rows(Out, "points.csv").Single(row => row["id"] == id);

    private void AssertAsExpected(string input, string[] except)
    {
        foreach (var expected in Written.Rows(input, "expected.csv").Where(row => !except.Contains(row["id"])))
        {
            string[] axes = [.. expected.Keys.Where(key => key != "id")];
            Given.AssertClose(axes.Select(expected.Number), axes.Select(PointNamed(expected["id"]).Number), 0.01);
        }
    }
}
