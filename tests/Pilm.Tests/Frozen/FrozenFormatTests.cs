using System.IO.Compression;
using Pilm.Cli.Runs;
using Pilm.Cluster.Storage;
using Pilm.Jobs;
using Pilm.Model.Derivatives;
using Pilm.Tests.Library;

namespace Pilm.Tests.Frozen;

/// <summary>
/// What earlier releases stored. The samples are never written again; a new format version adds new ones.
/// </summary>
public sealed class FrozenFormatTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public FrozenFormatTests()
    {
        string folder = Path.Combine(Places.Root, "tests", "Pilm.Tests", "Frozen");
        foreach (string sample in Directory.GetFiles(folder, "version-*.zip"))
            ZipFile.ExtractToDirectory(sample, _scratch.Path);
    }

    // Each was stopped in mid-run. Beside it lie the points that its release went on to.
    [
        Theory,
        InlineData("pilm"),
        InlineData("constrained"),
        InlineData("snooping"),
        InlineData("gama"),
        InlineData("calibrated"),
        InlineData("bundle"),
        InlineData("ign"),
        InlineData("lbfgs"),
        InlineData("bold"),
        InlineData("constrained-3"),
        InlineData("snooping-3"),
        InlineData("dynadjust"),
        InlineData("projected"),
        InlineData("refracted"),
        InlineData("region"),
        InlineData("paired"),
        InlineData("mapped"),
        InlineData("estimated")
    ]
    public void A_stored_run_goes_on_to_its_result(string name)
    {
        Outcome.Of("resume", _scratch[name], "--max-iterations", "20000").Expect(0);
        Assert.InRange((int)Written.Summary(_scratch[name])["resumed_from"]!, 1, int.MaxValue);
        var (expected, found) = (
            Written.Rows(_scratch[name], "expected.csv"),
            Written.Rows(_scratch[name], "points.csv")
        );
        Assert.Equal(expected.Select(row => row["id"]), found.Select(row => row["id"]));
        bool hasHeights = expected.All(row => row.GetValueOrDefault("z", "") != "");
        foreach (string axis in (string[])(hasHeights ? ["x", "y", "z"] : ["x", "y"]))
            Given.AssertClose(expected.Select(row => row.Number(axis)), found.Select(row => row.Number(axis)), 1e-4);
    }

    [Fact]
    public void A_stored_analysis_gives_the_precision_without_computing_it()
    {
        Outcome outcome = Outcome.Of("resume", _scratch["analysed"]).Expect(0);
        Assert.DoesNotContain("computing the statistics", outcome.Errors, StringComparison.Ordinal);
        var expected = Written.Rows(_scratch["analysed"], "expected.csv");
        var found = Written.Rows(_scratch["analysed"], "points.csv");
        foreach (string column in (string[])["x", "y", "sx", "sy"])
            Given.AssertClose(
                expected.Select(row => row.Number(column)),
                found.Select(row => row.Number(column)),
                1e-6
            );
    }

    [Theory, InlineData("paired", true), InlineData("paired-analysed", false)]
    public void A_stored_run_keeps_its_pairs_tolerance_scaling_and_given_coordinates(string name, bool isComputed)
    {
        Outcome outcome = Outcome.Of("resume", _scratch[name], "--max-iterations", "100").Expect(0);
        Assert.Equal(isComputed, outcome.Errors.Contains("computing the statistics", StringComparison.Ordinal));
        Assert.Equal(Cells("expected.csv", "shift"), Cells("points.csv", "shift"));
        foreach (string column in (string[])["from", "source", "tolerance", "error_95", "result"])
            Assert.Equal(Cells("expected-relative.csv", column), Cells("relative.csv", column));

        // A number is compared to a tenth of a millimetre.
        IEnumerable<string> Cells(string file, string column) =>
            Written
                .Rows(_scratch[name], file)
                .Select(row => row[column].Contains('.') ? row[column][..6] : row[column]);
    }

    [Theory, InlineData("mapped", true), InlineData("mapped-analysed", false)]
    public void A_stored_run_keeps_its_map(string name, bool isComputed)
    {
        Outcome outcome = Outcome.Of("resume", _scratch[name], "--max-iterations", "100").Expect(0);
        Assert.Equal(isComputed, outcome.Errors.Contains("computing the statistics", StringComparison.Ordinal));
        foreach (string column in (string[])["area_after", "sigma"])
            Given.AssertClose(Numbers("expected-areas.csv", column), Numbers("areas.csv", column), 0.01);

        IEnumerable<double> Numbers(string file, string column) =>
            Written.Rows(_scratch[name], file).Select(row => row.Number(column));
    }

    [Fact]
    public void A_pending_request_with_a_map_and_a_title_is_read()
    {
        var request = SolveRequest.Read(_scratch["run.pending-5.json"]);
        Assert.Equal(("/survey/hamlet/old.gpkg", "Hamlet"), (request.Input.Map!.Path, request.Outputs.Title));
        Assert.Equal(["buildings"], request.Input.Map.Choices.SquareLayers);
    }

    [Fact]
    public void A_pending_request_with_pairs_and_an_earlier_result_is_read()
    {
        var request = SolveRequest.Read(_scratch["run.pending-3.json"]);
        Assert.Equal(("/survey/job/pairs.csv", "/survey/earlier"), (request.Input.Pairs, request.Input.StartFrom));
        Assert.EndsWith(
            "relative EPSG:25832 precision=a-priori tolerance=10,20",
            request.Outputs.Write(),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void A_pending_request_is_read() =>
        Assert.Equal(
            new RunSettings
            {
                Strategy = Strategy.CliqueTree,
                Blocks = 3,
                Loss = Loss.Tukey,
                TimeLimitSeconds = 90,
            },
            SolveRequest.Read(_scratch["run.pending.json"]).Settings
        );

    [Fact]
    public void A_pending_request_on_the_curved_earth_is_read()
    {
        InputSource input = SolveRequest.Read(_scratch["run.pending-2.json"]).Input;
        Assert.Equal(("/survey/survey.geo", "EPSG:7855", 0.13), (input.Geoid, input.Projection, input.Refraction));
    }

    [Fact]
    public void A_programs_problem_is_read()
    {
        var catalog = new Catalog();
        UserKind<Near>.Register(catalog.Kinds, (sizes, rows) => new AutomaticKind<Near>(sizes, rows));
        UserKind<Apart>.Register(catalog.Kinds, (sizes, rows) => new AutomaticKind<Apart>(sizes, rows));
        using FileStream stored = File.OpenRead(_scratch["problem.bin"]);
        Given.AssertClose([3, 4], Given.Iterates(catalog.ReadJob("problem", stored), new RunSettings())[^1].X, 1e-4);
    }

    [Fact]
    public void A_programs_problem_with_bounds_and_a_manifold_is_read()
    {
        var catalog = new Catalog();
        UserKind<Near>.Register(catalog.Kinds, (sizes, rows) => new AutomaticKind<Near>(sizes, rows));
        UserKind<Valley>.Register(catalog.Kinds, (sizes, rows) => new AutomaticKind<Valley>(sizes, rows));
        using FileStream stored = File.OpenRead(_scratch["problem-2.bin"]);
        var job = (ProgramJob)catalog.ReadJob("problem", stored);

        Given.AssertClose([0.5, 0.25, 3, 1, 2], job.ValuesOf(Solver.Solve(job, new RunSettings())), 1e-6);
    }

    [Fact]
    public void A_programs_checkpoint_file_is_taken_up()
    {
        var (problem, x) = Confined();
        List<SolverProgress> reports = [];

        Solution solution = problem.Converged(
            new() { CheckpointFile = _scratch["fit.checkpoint"], Progress = reports.Add }
        );

        Assert.Equal(3, reports[0].Iteration);
        Given.AssertClose([0.5, 0.25], solution[x], 1e-6);
    }

    [Fact]
    public void An_experiment_is_taken_up() =>
        Outcome
            .Of(
                "experiment",
                "sensors",
                "--points",
                "10",
                "--sigma",
                "0.01",
                "--readings",
                "1",
                "--trials",
                "2",
                "--out",
                _scratch["experiment"]
            )
            .Expect(0, "1 of 1 parts were done before");

    [Fact]
    public void A_store_from_a_later_release_is_refused()
    {
        var database = Database.Sqlite(_scratch["pilm/run.db"]);
        database.Execute("UPDATE pilm_format SET version = 99");
        Outcome.Of("resume", _scratch["pilm"]).Expect(2, "format version 99");
    }

    public void Dispose() => _scratch.Dispose();

    // What problem-2.bin and fit.checkpoint were written from.
    private static (LeastSquaresProblem Problem, Variable X) Confined()
    {
        var (problem, x) = Fits.Pose([-1.2, 1], [new Valley()]);
        x.SetBounds(0, -2, 0.5);
        Variable pose = problem.AddVariable(Manifold.Pose2, 0, 1, 2);
        pose.Hold(1, 2);
        problem.AddResidual(
            new Near(3, 4),
            [pose],
            Noise.Information(
                new double[,]
                {
                    { 4, 0 },
                    { 0, 1 },
                }
            )
        );
        return (problem, x);
    }
}
