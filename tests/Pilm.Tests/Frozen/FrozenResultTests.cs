using System.IO.Compression;
using Pilm.Cli.Results;
using Pilm.Cli.Runs;
using Pilm.Networks;

namespace Pilm.Tests.Frozen;

/// <summary>What network 4, analysis 3 and request 4 added to the stored formats.</summary>
public sealed class FrozenResultTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public FrozenResultTests() =>
        ZipFile.ExtractToDirectory(
            Path.Combine(Places.Root, "tests", "Pilm.Tests", "Frozen", "version-7.zip"),
            _scratch.Path
        );

    [Theory, InlineData("feet", true), InlineData("feet-analysed", false)]
    public void A_run_keeps_its_grid_in_feet_its_precision_under_a_loss_and_its_unchecked_point(
        string name,
        bool isComputed
    )
    {
        Outcome outcome = Resume(name);

        Assert.Equal(isComputed, outcome.Errors.Contains("computing the statistics", StringComparison.Ordinal));
        AssertAsExpected(name, "x", "y", "sx", "sy", "latitude");
        Assert.Equal("S", (string?)Assert.Single(Written.Summary(_scratch[name])["unchecked_points"]!.AsArray()));
    }

    [Fact]
    public void A_run_keeps_the_places_of_its_ambiguous_point()
    {
        Resume("ambiguous");

        Assert.Equal("", Written.Rows(_scratch["ambiguous"], "points.csv").Single(row => row["id"] == "M")["x"]);
        var places = Written.Rows(_scratch["ambiguous"], "ambiguous.csv");
        Given.AssertClose([-13.9413, 13.9413], places.Select(row => row.Number("y")).Order(), 1e-4);
    }

    [Fact]
    public void A_run_keeps_its_frame()
    {
        Resume("frames");

        var summary = Written.Summary(_scratch["frames"]);
        Assert.Equal(("GDA2020", 2020.0), ((string)summary["frame"]!, (double)summary["epoch"]!));
        Assert.Equal("ITRF2014", (string?)Assert.Single(summary["transformed_from"]!.AsArray()));
        AssertAsExpected("frames", "x", "y", "z");
    }

    [Fact]
    public void A_pending_request_keeps_its_units_and_choices()
    {
        var request = SolveRequest.Read(_scratch["run.pending-4.json"]);

        Assert.Equal((AngleUnit.Dms, LengthUnit.Usft), (request.Input.Angles, request.Input.Units));
        Assert.Equal(30.48006, request.Input.MeanHeight!.Value, 1e-5);
        Assert.False(request.Input.NeglectsCurvature);
        Assert.Equal(0.005, request.Settings.Significance);
        Assert.Equal(AmbiguousChoice.Keep, request.Outputs.Ambiguous);
    }

    public void Dispose() => _scratch.Dispose();

    private Outcome Resume(string name) => Outcome.Of("resume", _scratch[name], "--max-iterations", "100").Expect(0);

    private void AssertAsExpected(string name, params string[] columns)
    {
        foreach (string column in columns)
            Given.AssertClose(Column("expected.csv", column), Column("points.csv", column), 1e-5);

        IEnumerable<double> Column(string file, string column) =>
            Written.Rows(_scratch[name], file).Select(row => row.Number(column));
    }
}
