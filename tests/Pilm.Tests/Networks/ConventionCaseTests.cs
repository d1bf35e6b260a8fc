namespace Pilm.Tests.Networks;

/// <summary>Reported inputs in surveyors' conventions, with the values that a formula gives for them.</summary>
public class ConventionCaseTests
{
    [TheoryWith(Needs.SharedData)]
    [InlineData("field/quadrant-bearing", "", "B", "y", -86.603)]
    [InlineData("field/packed-dms", "", "B", "x", 143.848)]
    [InlineData("field/hi-ht-columns", "", "B", "z", 49.5)]
    [InlineData("field/undeclared-points", "", "B", "x", 100)]
    [InlineData("field/feet-rod-height/twin", "", "C", "z", 29.931)]
    [InlineData("field/feet-rod-height/twin", "--units usft", "C", "z", 98.2)]
    [InlineData("survey/heights-ignored-on-dh", "", "P", "z", 101.751)]
    [InlineData("survey/gon-read-as-degrees", "--angles gon", "P", "x", -23.156)]
    public void The_coordinate_is_right(string name, string options, string id, string axis, double value)
    {
        using var scratch = new Scratch();
        string[] more = options.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        Outcome.Of(["solve", InputOf(name), "--out", scratch.Path, .. more]).Expect(0);
        Assert.Equal(value, Written.Rows(scratch.Path, "points.csv").Single(row => row["id"] == id).Number(axis), 1e-3);
    }

    [TheoryWith(Needs.SharedData)]
    [InlineData("field/feet-rod-height", "observations.csv:3: the length under 'from_height' has no unit")]
    [InlineData("survey/dms-sigma-read-as-degrees", "observations.csv:2: the value is in degrees, minutes and seconds")]
    [InlineData("survey/gon-read-as-degrees", "observations.csv:3: the angle is over 360")]
    public void A_guess_is_refused(string name, string said) => Outcome.Of("check", InputOf(name)).Expect(2, said);

    // The latitude is PROJ's.
    [FactWith(Needs.SharedData)]
    public void A_state_plane_in_feet_is_read_beside_distances_in_metres()
    {
        using var scratch = new Scratch();
        string input = InputOf("systems/state-plane-ft");
        string grid = Path.Combine(input, "grid.prj");
        Outcome.Of("solve", input, "--projection", grid, "--mean-height", "0", "--out", scratch.Path).Expect(0);
        var point = Written.Rows(scratch.Path, "points.csv")[^1];
        Assert.Equal(1823896.333, point.Number("y"), 1e-3);
        Assert.Equal(34.004, point.Number("latitude"), 1e-8);
    }

    private static string InputOf(string name) => Path.Combine(Places.Data, "..", "cases", name);
}
