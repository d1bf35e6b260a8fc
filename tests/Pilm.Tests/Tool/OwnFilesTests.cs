using Pilm.Cli.Folders;
using Pilm.Cluster.Storage;

namespace Pilm.Tests.Tool;

/// <summary>The tool deletes or overwrites only what it wrote.</summary>
public sealed class OwnFilesTests : IDisposable
{
    private const string NotOurs = "was not written by an earlier run";
    private const string Mine = "id,x,y\nmine,1,2\n";

    private readonly Scratch _scratch = new();

    private string Out => _scratch["out"];

    [Theory]
    [InlineData("points.csv", true)]
    [InlineData("points.csv", false)]
    [InlineData("summary.json", true)]
    [InlineData("report.html", false)]
    [InlineData("iterations.csv", true)]
    [InlineData("run.lock", true)]
    public void A_result_that_the_user_has_replaced_is_not_ours(string file, bool hasLedger)
    {
        Solve().Expect(0);
        if (!hasLedger)
            File.Delete(_scratch["out/.pilm-run.json"]);
        _scratch.Write($"out/{file}", Mine);

        AssertUnchanged(() => Solve("--overwrite").Expect(2, $"{file} {NotOurs}"));
        Outcome.Of("resume", Out).Expect(2, $"{file} {NotOurs}");
        Assert.Equal(Mine, File.ReadAllText(_scratch[$"out/{file}"]));
    }

    [Theory, InlineData(true), InlineData(false)]
    public void Other_files_stay_and_the_earlier_runs_results_go(bool hasLedger)
    {
        Solve("--outputs", "points,report,relative,residuals").Expect(0);
        if (!hasLedger)
            File.Delete(_scratch["out/.pilm-run.json"]);
        string[] mine = ["adjusted.gpkg", "points.csv.partial", "points.geojson"];
        Array.ForEach(mine, file => _scratch.Write($"out/{file}", Mine));

        Outcome.Of("resume", Out, "--outputs", "points").Expect(0, "adjusted.gpkg is no result of this run");
        Solve("--outputs", "points").Expect(0);

        Assert.All(mine, file => Assert.Equal(Mine, File.ReadAllText(_scratch[$"out/{file}"])));
        string[] ours = [".pilm-run.json", "iterations.csv", "points.csv", "run.db", "summary.json"];
        Assert.Equal(ours, Contents().Keys.Except(mine));
    }

    [Fact]
    public void Another_programs_database_is_neither_replaced_nor_given_tables()
    {
        Solve().Expect(0);
        File.Delete(_scratch["out/run.db"]);
        Execute("CREATE TABLE laps (seconds REAL)");
        AssertUnchanged(() => Solve("--overwrite").Expect(2, NotOurs));
        AssertUnchanged(() => Outcome.Of("resume", Out).Expect(2, "is not the store of a run"));
    }

    [FactWith(Needs.Signals)]
    public void No_link_is_followed_or_replaced_and_none_hides_an_input()
    {
        Solve("--outputs", "points,relative").Expect(0);
        Directory.CreateDirectory(_scratch["deep/er"]);
        File.CreateSymbolicLink(_scratch["deep/er/pairs.csv"], "../../out/relative.csv");
        Directory.CreateSymbolicLink(_scratch["short"], "deep/er");
        AssertUnchanged(() => Solve("--overwrite", "--pairs", _scratch["short/pairs.csv"]).Expect(2, "is a result in"));

        File.CreateSymbolicLink(_scratch["out/report.html"], _scratch["nowhere"]);
        Solve("--overwrite").Expect(2, $"report.html {NotOurs}");
        Assert.Equal(_scratch["nowhere"], new FileInfo(_scratch["out/report.html"]).LinkTarget);
    }

    [Fact]
    public void A_result_that_serves_as_input_is_not_replaced_but_its_copy_and_a_start_are_welcome()
    {
        Solve("--outputs", "points,relative").Expect(0);
        AssertUnchanged(() => Solve("--pairs", _scratch["out/../out/relative.csv"]).Expect(2, "is a result in"));
        File.Copy(_scratch["out/relative.csv"], _scratch["relative.csv"]);
        Solve("--pairs", _scratch["relative.csv"], "--start-from", Out).Expect(0);
    }

    [Theory, InlineData(true), InlineData(false)]
    public void Asking_for_another_output_leaves_the_current_ones(bool hasLedger)
    {
        Solve().Expect(0);
        if (!hasLedger)
            File.Delete(_scratch["out/.pilm-run.json"]);
        DateTime written = File.GetLastWriteTimeUtc(_scratch["out/report.html"]);
        SortedDictionary<string, string> before = Contents();

        Outcome.Of("resume", Out, "--outputs", "relative").Expect(0);

        Assert.Contains("relative.csv", Contents().Keys);
        Assert.All(["points.csv", "residuals.csv"], file => Assert.Equal(before[file], Contents()[file]));
        Assert.Equal(written, File.GetLastWriteTimeUtc(_scratch["out/report.html"]));
        Solve().Expect(0);
    }

    [Theory]
    [InlineData("--max-iterations 1", "--max-iterations 100")]
    [InlineData("--precision a-posteriori", "--precision a-priori")]
    public void Results_that_a_resume_outdates_are_written_anew(string first, string then)
    {
        Solve(first.Split(' '));
        SortedDictionary<string, string> before = Contents();
        Outcome.Of(["resume", Out, "--outputs", "relative", .. then.Split(' ')]).Expect(0);

        Outcome.Of(["solve", Places.Village, "--out", _scratch["direct"], .. then.Split(' ')]).Expect(0);
        Assert.Equal(Written.Points(_scratch["direct"]), Written.Points(Out));
        Assert.All(["points.csv", "report.html"], file => Assert.NotEqual(before[file], Contents()[file]));
    }

    [Theory]
    [InlineData("--geoid no-such.geo")]
    [InlineData("--projection EPSG:1")]
    [InlineData("--outputs geojson")]
    public void A_refused_solve_leaves_the_earlier_run_whole(string options)
    {
        Solve().Expect(0);
        AssertUnchanged(() => Solve(options.Split(' ')).Expect(2));
    }

    [Fact]
    public void An_outdated_GIS_file_that_cannot_be_written_again_goes()
    {
        Solve("--outputs", "points,geojson", "--crs", "EPSG:25832", "--max-iterations", "1").Expect(3);
        Execute("UPDATE pilm_runs SET outputs = 'points,geojson'");
        Outcome.Of("resume", Out, "--outputs", "points", "--max-iterations", "100").Expect(0);
        Assert.DoesNotContain("points.geojson", Contents().Keys);
    }

    [Fact]
    public void A_refusal_after_the_old_run_has_made_way_brings_it_back()
    {
        Solve().Expect(0);
        AssertUnchanged(() =>
        {
            using var folder = Cli.Runs.RunFolder.ForNewRun(Out, input: null, overwrite: false);
            folder.MakeWayForRun();
            Assert.False(folder.HoldsRun);
            _scratch.Write("out/run.db", "the new run's");
            folder.Undo();
        });
    }

    [Fact]
    public void If_one_old_file_cannot_be_moved_all_stay()
    {
        Solve().Expect(0);
        AssertUnchanged(() =>
        {
            using var folder = Cli.Runs.RunFolder.ForNewRun(Out, input: null, overwrite: false);

            // No system moves a file onto a folder.
            Directory.CreateDirectory(_scratch["out/.pilm-old/report.html"]);
            Assert.Contains("report.html cannot be replaced", Assert.Throws<IOException>(folder.MakeWayForRun).Message);
        });
        Solve().Expect(0);
    }

    [Theory, InlineData(true), InlineData(false)]
    public void A_generated_network_is_replaced_only_by_generate_and_only_until_it_is_edited(bool hasLedger)
    {
        Outcome Generate(string scene) => Outcome.Of("generate", scene, "--points", "20", "--out", Out, "--overwrite");
        void Forget() => File.Delete(_scratch[hasLedger ? "nothing" : "out/.pilm-generate.json"]);
        foreach (string scene in (string[])["cadastre", "sensors", "targets", "cadastre"])
        {
            Generate(scene).Expect(0);
            Forget();
        }
        AssertUnchanged(() => Solve("--overwrite").Expect(2, NotOurs));

        File.AppendAllText(_scratch["out/observations.csv"], "distance,P1,P2,,10,0.01\n");
        File.SetLastWriteTimeUtc(_scratch["out/observations.csv"], DateTime.UtcNow.AddMinutes(1));
        AssertUnchanged(() => Generate("cadastre").Expect(2, NotOurs));
    }

    [Theory, InlineData(true), InlineData(false)]
    public void An_experiment_replaces_only_its_own_tables(bool hasLedger)
    {
        Outcome Study() => Studied.Run("sensors --points 10 --sigma 0.01 --readings 1 --trials 2", Out);
        Study().Expect(0);
        if (!hasLedger)
            File.Delete(_scratch["out/.pilm-experiment.json"]);
        Study().Expect(0);
        _scratch.Write("out/sensors.csv", Mine);
        AssertUnchanged(() => Study().Expect(2, $"sensors.csv {NotOurs}"));
    }

    [Theory, InlineData("node-a.example.pem"), InlineData("ca.pem")]
    public void Certs_replaces_only_its_own_certificates(string file)
    {
        Outcome Certs(string days) => Outcome.Of("certs", "--hosts", "a.example", "--days", days, "--out", Out);
        Certs("10").Expect(0);
        _scratch.Write("out/node-a.example.pem.new", Mine);
        Certs("20").Expect(0);
        Assert.Equal(Mine, File.ReadAllText(_scratch["out/node-a.example.pem.new"]));

        File.AppendAllText(_scratch[$"out/{file}"], File.ReadAllText(_scratch["out/ca.pem"]));
        AssertUnchanged(() => Certs("30").Expect(2, $"{file} {NotOurs}"));
    }

    [Theory]
    [InlineData("UPDATE pilm_runs SET settings = 'x'")]
    [InlineData("UPDATE pilm_runs SET iteration = 1e18")]
    [InlineData("UPDATE pilm_runs SET name = NULL")]
    [InlineData("UPDATE pilm_blobs SET bytes = x'00' WHERE kind = 'job'")]
    [InlineData("ALTER TABLE pilm_runs DROP COLUMN takeovers")]
    [InlineData("DROP TABLE pilm_format; CREATE TABLE pilm_format (version); INSERT INTO pilm_format VALUES (NULL)")]
    [InlineData("ALTER TABLE journal DROP COLUMN created")]
    [InlineData("")]
    public void A_damaged_store_is_named_and_the_results_stay(string damage)
    {
        Solve().Expect(0);
        byte[] points = Written.Points(Out);
        if (damage == "")
            _scratch.Write("out/run.db", Mine);
        else
            Execute(damage);

        Outcome.Of("resume", Out).Expect(1, "run.db is damaged");
        Assert.Equal(points, Written.Points(Out));
        Solve("--overwrite").Expect(0);
    }

    public void Dispose() => _scratch.Dispose();

    private Outcome Solve(params string[] options) => Outcome.Of(["solve", Places.Village, "--out", Out, .. options]);

    private void Execute(string sql)
    {
        var database = Database.Sqlite(_scratch["out/run.db"]);
        database.Execute(sql);
        database.Close();
    }

    private SortedDictionary<string, string> Contents() =>
        new(
            Directory
                .GetFiles(Out, "*", SearchOption.AllDirectories)
                .ToDictionary(path => Path.GetRelativePath(Out, path), Ledger.ChecksumOf),
            StringComparer.Ordinal
        );

    private void AssertUnchanged(Action command)
    {
        SortedDictionary<string, string> before = Contents();
        command();
        Assert.Equal(before, Contents());
    }
}
