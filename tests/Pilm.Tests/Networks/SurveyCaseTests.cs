namespace Pilm.Tests.Networks;

/// <summary>Reported inputs, with the values that scipy, gama-local or a formula gives for them.</summary>
public class SurveyCaseTests
{
    [TheoryWith(Needs.SharedData)]
    [InlineData("datum-point-holds-a-flex", "C", -10.0066, 150.0057, "configuration defect")]
    [InlineData("encoding-cp-1250", "D", 1230.0007, 1019.9979, null)]
    [InlineData("false-mirror-warning", "C", 1109.9979, 1160.0002, null)]
    [InlineData("free-station-loses-side-shots", "M", 207.0050, 102.9955, "Dropped")]
    [InlineData("local-net-tied-by-far-directions", "D", 1019.979, 1230.093, null)]
    [InlineData("plumb-leg-wrong-position", "Q", 5, 8.660, "is plumb")]
    [InlineData("plumb-point-left-out", "P", 1109.999, 1159.999, "is plumb")]
    [InlineData("snoop-keeps-the-blunder", "P3", 184.140, 0.789, "Rejected: direction P3 P5 (observations.csv:14)")]
    [InlineData("two-faces-in-one-set", "C", 1110.0021, 1159.9988, "both faces")]
    public void The_point_is_right(string name, string id, double x, double y, string? warning)
    {
        using var scratch = new Scratch();
        string[] options = name.StartsWith("snoop", StringComparison.Ordinal) ? ["--snoop"] : [];
        Outcome outcome = Outcome
            .Of(["solve", InputOf(name), "--out", scratch.Path, .. options])
            .Expect(0, warning ?? "");
        var row = Written.Rows(scratch.Path, "points.csv").Single(row => row["id"] == id);
        Given.AssertClose([x, y], [row.Number("x"), row.Number("y")], 1e-3);
        Assert.Equal(warning is not null, outcome.Errors.Contains("warning:", StringComparison.Ordinal));
    }

    [TheoryWith(Needs.SharedData)]
    [InlineData("long-sight-no-curvature-warning", 0, "0.273 m in height")]
    [InlineData("negative-zenith", 2, "observations.csv:4: a zenith angle cannot be negative")]
    public void The_mistake_is_named(string name, int exit, string said)
    {
        using var scratch = new Scratch();
        Outcome.Of("solve", InputOf(name), "--out", scratch.Path).Expect(exit, said);
    }

    private static string InputOf(string name)
    {
        string folder = Path.Combine(Places.Data, "..", "cases", "survey", name);
        return Directory.GetFiles(folder, "*.gkf").SingleOrDefault(folder);
    }
}
