using System.IO.Compression;
using System.Net;
using System.Text;
using System.Text.RegularExpressions;
using Pilm.Cli.Runs;
using Pilm.Cluster.Storage;
using Pilm.Networks;
using Pilm.Networks.Geodesy;
using Pilm.Tests.Geodetic;
using Pilm.Tests.Networks;

namespace Pilm.Tests.Cluster;

/// <summary>A client only streams files, and gets what an embedded run would give.</summary>
public sealed partial class NodeFileTests(NodeFileTests.OneNode node)
    : IClassFixture<NodeFileTests.OneNode>,
        IDisposable
{
    private const string Points = "id,x,y,fixed\nA,0,0,yes\nB,100,0,yes\nC,50,80,";
    private const string Distances = "kind,from,to,value,sigma\ndistance,A,C,94.34,0.01\ndistance,B,C,94.35,0.01";

    private readonly Scratch _scratch = new();
    private int _folders;

    [Fact]
    public void Tables_give_the_same_files_and_remarks_with_pairs_and_an_earlier_result()
    {
        string input = Village("in");
        _scratch.Write("in/observations old.csv", Distances + new string('\n', 100_000));
        string earlier = AssertSame(0, input, "--outputs", "points,residuals,report,geopackage,dxf,pnezd");
        Assert.Contains("observations old.csv:1:", Written.Summary(earlier).ToJsonString(), StringComparison.Ordinal);

        string pairs = _scratch.Write("my pairs.csv", "from,to\nS2,S3");
        AssertSame(0, input, "--pairs", pairs, "--start-from", earlier, "--units", "ft");
        AssertSame(3, input, "--max-iterations", "1");
    }

    [Fact]
    public void Instruments_files_give_the_same_files_as_a_folder_or_by_name()
    {
        string job = new ShotSurvey().WriteMixed(_scratch);
        AssertSame(0, job);
        AssertSame(0, Path.Combine(job, "a.gsi"));
    }

    [Fact]
    public void Every_other_format_gives_the_same_files()
    {
        var survey = new GeodeticSurvey(Geographic.OfDegrees(-37, 143), GeodeticSurvey.AllTypes, 1, hasGeoid: true);
        string[] geoid = ["--geoid", survey.WriteGeoid(_scratch)];
        string dna = survey.WriteDna(_scratch);
        File.WriteAllText(Path.Combine(dna, "more.typeb"), "?");
        AssertSame(0, [dna, .. geoid, "--outputs", "points,geojson"]);

        string projection = _scratch.Write("grid.prj", Reports.Gis.WktWriter.Define(EpsgCodes.Get(28354)));
        AssertSame(
            0,
            [survey.WriteCsv(_scratch, EpsgCodes.All[28354].NewProjection()), .. geoid, "--projection", projection]
        );

        _scratch.Write("WEIGHTS.csv", "kind,sigma\ndistance,0.02");
        _scratch.Write("constraints.csv", Distances);
        string unweighted = Distances.Replace(",0.01", ",", StringComparison.Ordinal);
        AssertSame(0, new TestWorkbook().With("points", Points).With("observations", unweighted).Save(_scratch));
        AssertSame(0, _scratch.Write("one.bal", "1 1 1\n0 0 1 1\n0\n0\n0\n0\n0\n-1\n1\n0\n0\n1\n1\n0\n"));
    }

    [Fact]
    public void Bad_input_gets_the_same_messages_and_leaves_no_run()
    {
        string good = Village("good");
        string bad = _scratch.Network(Points + "\nD,one,2,", Distances + "\ndistance,A,C,far,0.01");
        string stray = Village("stray");
        _scratch.Write("stray/observations2.csv", Distances);
        string[][] cases =
        [
            [bad],
            [$"{bad}/"],
            [stray],
            [_scratch.Write("net\nwork.gkf", "<oops")],
            [_scratch.Write("notes.txt", "no network")],
            [new TestWorkbook().With("points", Points).With("observations", "kind\nangle").Save(_scratch)],
            [good, "--pairs", _scratch.Write("pairs.csv", "from,to\nS2,nowhere")],
            [good, "--geoid", _scratch["missing.gsb"]],
            [good, "--projection", _scratch.Write("bad.prj", "GEOGCS[")],
            [good, "--projection", _scratch["missing.prj"]],
            [good, "--start-from", bad],
            [good, "--outputs", "geojson"],
        ];
        foreach (string[] arguments in cases)
        {
            Outcome embedded = Outcome.Of(["solve", .. arguments, "--out", _scratch["out"]]).Expect(2);
            Outcome remote = node.Run(["solve", .. arguments, "--name", "bad", "--out", _scratch["out"]]).Expect(2);
            Assert.Equal(Said("error", embedded), Said("error", remote));
            Assert.False(Directory.Exists(_scratch["out"]));
            node.Run("status", "bad").Expect(2, "no run named bad");
        }
        node.Run("solve", bad, "--detach").Expect(2, $"{Path.Combine(bad, "points.csv")}:5:");
    }

    [Fact]
    public async Task A_refused_run_that_nobody_follows_keeps_its_problems_but_neither_its_files_nor_its_name()
    {
        using var body = new MemoryStream();
        new Upload(Source(_scratch.Network(Points + "\nD,one,2,", Distances))).Write(body);
        await node.PutAsync("unseen?format=files.network.0", body.ToArray());

        node.Run("resume", "unseen", "--out", _scratch["out"]).Expect(2, "error: points.csv:5:");
        node.Run("resume", "unseen", "--continue", "--out", _scratch["out"]).Expect(2, "error: points.csv:5:");
        Running.WaitUntil(() => node.Generations("unseen", BlobKey.Job) is [], () => "The files stay.");
        node.Run("solve", Places.Village, "--name", "unseen", "--out", _scratch["out"]).Expect(0, "Submitted");
    }

    [Fact]
    public void The_same_input_finds_its_run_from_another_folder_and_no_other_file_is_sent_or_kept()
    {
        string[] options = ["--blocks", "3", "--detach"];
        string name = node.Run(["solve", Village("here"), .. options]).Expect(0, "sending the input").Output.Trim();
        string there = Village("there");
        _scratch.Write("there/salaries.csv", "name,salary\nsomeone,1");
        Assert.Equal(name, node.Run(["solve", there, .. options]).Expect(0, "submitted before").Output.Trim());

        using var body = new MemoryStream();
        new Upload(Source(there)).Write(body);
        Assert.DoesNotMatch("salar|there", Encoding.UTF8.GetString(body.ToArray()));
        node.Run("resume", name, "--out", _scratch["out"]).Expect(0, "fetching the results");
        Assert.Equal([1], node.Generations(name, BlobKey.Job));
        Assert.Empty(Directory.GetDirectories(node.Temporary, "pilm-*"));
    }

    [Fact]
    public async Task A_request_cannot_make_the_node_read_or_write_a_path_of_its_choice()
    {
        string onNode = Village("private");
        await SendAsync("reads", Source(onNode), []);
        node.Run("resume", "reads", "--out", _scratch["out"]).Expect(2, $"{onNode}: no such file or folder.");

        string points = Path.Combine(onNode, "points.csv");
        UploadedFile Sent(string name, string path) => new(name, path, new FileInfo(path).Length);
        UploadedFile[] files =
        [
            Sent("in/points.csv", points),
            Sent("in/observations.csv", Path.Combine(onNode, "observations.csv")),
            Sent("../escaped", points),
            Sent(_scratch["escaped"], points),
        ];
        await SendAsync("writes", Source("in") with { StartFrom = points }, files);
        node.Run("resume", "writes", "--out", _scratch["out"]).Expect(2, $"{points}: no such file.");
        Assert.DoesNotContain((string[])[_scratch["escaped"], Path.Combine(node.Temporary, "escaped")], File.Exists);

        await node.PutAsync("torn?format=files.network.0", [1, 0, 0, 0, 200]);
        node.Run("resume", "torn", "--out", _scratch["out"]).Expect(1, "The uploaded files are damaged.");

        Task SendAsync(string name, InputSource source, UploadedFile[] sent)
        {
            using var body = new MemoryStream();
            UploadFormat.Write(body, source, sent);
            return node.PutAsync($"{name}?format=files.network.0", body.ToArray());
        }
    }

    [Fact]
    public async Task Files_that_change_on_their_way_are_refused()
    {
        string input = Village("in");
        var upload = new Upload(Source(input));
        _scratch.Write("in/points.csv", Points);
        Assert.Equal(RunService.ChangedInput, Assert.Throws<InputException>(() => upload.Write(Stream.Null)).Message);

        await node.PutAsync("changed?format=files.network.0&fingerprint=0123", [1], HttpStatusCode.BadRequest);
        node.Run("status", "changed").Expect(2, "no run named changed");
    }

    [Fact]
    public async Task A_stored_job_gets_its_files_and_they_are_written_again_for_other_outputs_or_if_damaged()
    {
        await node.PutAsync("job?format=network", Given.Stored(Given.Job(Places.Village)));
        AssertFetches();
        node.Database.Execute("UPDATE pilm_blobs SET checksum = 0 WHERE kind = 'file' AND item = 2");
        AssertFetches();
        AssertFetches("--outputs", "points,relative", "--precision", "a-priori");
        Assert.Single(node.Generations("job", "file"));
        node.Run("resume", "job", "--outputs", "geojson", "--out", NewFolder()).Expect(2, "Name its grid with --crs");

        void AssertFetches(params string[] options)
        {
            var (embedded, remote) = (NewFolder(), NewFolder());
            Outcome.Of(["solve", Places.Village, "--out", embedded, .. options]).Expect(0);
            node.Run(["resume", "job", "--out", remote, .. options]).Expect(0);
            Assert.Equal(ResultsIn(embedded).Keys, ResultsIn(remote).Keys);
            Assert.Equal(Written.Points(embedded), Written.Points(remote));
        }
    }

    [Fact]
    public async Task The_frozen_upload_of_version_1_is_read()
    {
        ZipFile.ExtractToDirectory(Path.Combine(Places.Root, "tests/Pilm.Tests/Frozen/upload-1.zip"), _scratch.Path);
        await node.PutAsync("frozen?format=files.network.0", await File.ReadAllBytesAsync(_scratch["upload.bin"]));
        node.Run("resume", "frozen", "--out", _scratch["out"]).Expect(0);
        double[] PlacesIn(string file) =>
            [.. Written.Rows(_scratch[file]).SelectMany(row => (double[])[row.Number("x"), row.Number("y")])];
        Given.AssertClose(PlacesIn("expected.csv"), PlacesIn("out/points.csv"), 1e-4);
    }

    [Fact]
    public void The_summary_names_someone_elses_file_in_the_clients_folder()
    {
        Directory.CreateDirectory(_scratch["out"]);
        _scratch.Write("out/relative.csv", "mine");
        node.Run("solve", Places.Village, "--blocks", "2", "--out", _scratch["out"]).Expect(0, "relative.csv is no");
        Assert.StartsWith("relative.csv is no", (string?)Written.Summary(_scratch["out"])["warnings"]!.AsArray()[^1]);
    }

    public void Dispose() => _scratch.Dispose();

    private static InputSource Source(string path) => new(path, Unit.Degree, null, false, false);

    private static string[] Said(string sort, Outcome outcome) =>
        [.. outcome.Errors.Split('\n').Where(line => line.StartsWith($"{sort}: ", StringComparison.Ordinal))];

    // Times differ from run to run, and so may the report's date.
    private static SortedDictionary<string, string> ResultsIn(string folder)
    {
        string TextOf(string file) =>
            Times().Replace(File.ReadAllText(Path.Combine(folder, file), Encoding.Latin1), "");
        var present = RunFiles.Results.Where(file => File.Exists(Path.Combine(folder, file)));
        return new(present.ToDictionary(file => file, TextOf), StringComparer.Ordinal);
    }

    [GeneratedRegex(@"(?<=""seconds"": )[0-9.]+|(?<=report of )[0-9-]+")]
    private static partial Regex Times();

    private string NewFolder() => _scratch[$"result-{_folders++}"];

    private string Village(string folder)
    {
        Directory.CreateDirectory(_scratch[folder]);
        foreach (string file in (string[])["points.csv", "observations.csv"])
            File.Copy(Path.Combine(Places.Village, file), Path.Combine(_scratch[folder], file));
        return _scratch[folder];
    }

    // Returns the folder of the cluster's results.
    private string AssertSame(int exit, params string[] arguments)
    {
        var (here, there) = (NewFolder(), NewFolder());
        Outcome embedded = Outcome.Of(["solve", .. arguments, "--out", here]).Expect(exit);
        Outcome remote = node.Run(["solve", .. arguments, "--out", there]).Expect(exit);
        Assert.Equal(embedded.Output, remote.Output);
        Assert.Equal(Said("warning", embedded), Said("warning", remote));
        Assert.Equal(ResultsIn(here), ResultsIn(there));
        string[] CostsIn(string folder) => [.. Written.Rows(folder, RunFiles.Iterations).Select(row => row["cost"])];
        Assert.Equal(CostsIn(here), CostsIn(there));
        return there;
    }

    public sealed class OneNode : IDisposable
    {
        private readonly Scratch _scratch = new();
        private readonly TestCluster _cluster;

        public OneNode()
        {
            _cluster = new TestCluster($"sqlite:{_scratch["cluster.db"]}", 1);
            _cluster.StartWith(0, [], ("TMPDIR", Temporary), ("TMP", Temporary));
            _cluster.WaitForMembers(1);
        }

        internal string Temporary => _scratch.Path;

        internal Database Database => field ??= Database.Sqlite(_scratch["cluster.db"]);

        public void Dispose()
        {
            _cluster.Dispose();
            Database.Close();
            _scratch.Dispose();
        }

        internal Outcome Run(params string[] command) => Outcome.Of([.. command, .. _cluster.Client]);

        internal List<long> Generations(string name, string kind) =>
            new Blobs(Database).Generations(new RunTable(Database).Find(name)!.Id, kind);

        internal async Task PutAsync(string route, byte[] body, HttpStatusCode expected = HttpStatusCode.OK)
        {
            using var http = new HttpClient();
            using var content = new ByteArrayContent(body);
            using var answer = await http.PutAsync($"http://{_cluster.HttpOf(0)}/api/v1/runs/{route}", content);
            Assert.Equal(expected, answer.StatusCode);
        }
    }
}
