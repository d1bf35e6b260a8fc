using System.Text.Json.Nodes;

namespace Pilm.Tests.Experiments;

public sealed class LayoutTests : IDisposable
{
    private const string Anchors = "id,x,y,fixed\nA,0,0,yes\nB,10,0,yes\nC,0,10,yes\n";

    private readonly Scratch _scratch = new();

    [Theory]
    [InlineData("sensors --trials 2 --readings 1 --sigma 0.1")]
    [InlineData("lost-links --trials 2 --shares 0")]
    [InlineData("nlos --trials 2 --shares 0")]
    [InlineData("targets --trials 2 --cycles 60 --steps 0.3 --methods cgn --variance 1e-4")]
    [InlineData("failing-agent --trials 2 --cycles 60 --steps 0.3 --methods cgn --variance 1e-4")]
    public void Every_study_of_ranges_takes_a_layout_and_finds_its_sensors(string design)
    {
        Studied.Run(design, _scratch["out"], "--layout", _scratch.Write("hall.csv", Studied.Hall)).Expect(0);

        JsonNode[] maps = Studied.Charts(_scratch["out"]);
        Assert.Equal(
            ["NW", "NE", "SW", "SE"],
            Studied.SeriesOf(maps[0], "anchor")["labels"]!.AsArray().GetValues<string>()
        );
        double[] found = [.. Studied.SeriesOf(maps[1], "estimate")["x"]!.AsArray().GetValues<double>()];
        Assert.Equal([12, 25, 31, 8, 19, 33], found, (a, b) => Math.Abs(a - b) < 2);
    }

    // Mirrored in A and B, the sensor's range from C changes by 0.1.
    [Fact]
    public void A_study_counts_the_sensors_that_the_noise_leaves_a_second_place()
    {
        const string Design = "sensors --trials 3 --readings 1 --sigma 0.001,0.2 --reach 8 --methods default";
        string layout = _scratch.Write("wall.csv", "id,x,y,fixed\nA,0,0,1\nB,10,0,1\nC,5,0.05,1\nD,0,30,1\nS,5,4,");

        Studied.Run(Design, _scratch["out"], "--layout", layout).Expect(0);

        Assert.Equal([0, 1], Written.Rows(_scratch["out"], "sensors.csv").Select(row => row.Number("ambiguous")));
        Assert.Contains(
            "have a second place",
            File.ReadAllText(_scratch["out/experiment.html"]),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_spreadsheets_layout_is_the_same_design_and_a_moved_sensor_is_another()
    {
        const string Design = "sensors --trials 2 --readings 1 --methods default";
        Outcome With(string text) =>
            Studied.Run(Design, _scratch["out"], "--layout", _scratch.Write("layout.csv", text));

        With(Anchors + "S,2.5,3,").Expect(0);
        With("Hall 3\r\nName;Easting [m];Northing [m];Fixed\r\nA;0;0;TRUE\r\nB;10;0;1\r\nC;0;10;1\r\nS;2,5;3;0\r\n")
            .Expect(0, "4 of 4 parts were done before");
        With(Anchors + "S,2.6,3,").Expect(2, "other settings");
    }

    [Theory]
    [InlineData(Anchors + "S,two,3,", "layout.csv:5: x 'two' is not a number")]
    [InlineData(Anchors + "S,,,", "layout.csv:5: 'S' has no x and y")]
    [InlineData(Anchors + "S,10,0,", "layout.csv:5: 'S' stands on the point of line 3")]
    [InlineData(Anchors + "S,2,3,\nfar,90,90,", "layout.csv:6: 'far' cannot be located uniquely")]
    [InlineData(Anchors, "every point is fixed")]
    [InlineData("id,x,y,anchor\nA,0,0,yes\nS,1,1,", "ignored the column 'anchor'")]
    [InlineData("id,x,y,fixed\nA,0,0,yes\nB,1,1,yes\nC,2,2,yes\nS,0,1,", "the anchors stand in one line")]
    [InlineData("id,x,y,z,fixed\nA,0,0,0,yes", "lies in the plane")]
    public void A_bad_layout_is_refused_with_its_cause_and_leaves_nothing(string text, string said)
    {
        string path = _scratch.Write("layout.csv", text);
        Studied.Run("sensors --reach 12", _scratch["out"], "--layout", path).Expect(2, said);
        Assert.False(Directory.Exists(_scratch["out"]));
    }

    [Fact]
    public void A_layout_must_exist_and_leaves_no_room_for_a_number_of_points()
    {
        Studied.Run("nlos", _scratch["out"], "--layout", _scratch["none.csv"]).Expect(2, "no such file");
        Studied
            .Run("nlos --points 5", _scratch["out"], "--layout", _scratch.Write("hall.csv", Studied.Hall))
            .Expect(2, "--points cannot be given with --layout");
    }

    public void Dispose() => _scratch.Dispose();
}
