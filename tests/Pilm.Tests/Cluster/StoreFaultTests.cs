using Pilm.Cluster.Storage;
using Pilm.Experiments.Simulation;

namespace Pilm.Tests.Cluster;

/// <summary>Real nodes on a PostgreSQL that fails them for long.</summary>
public sealed class StoreFaultTests : IClassFixture<SharedPostgres>, IDisposable
{
    // What a disk does that has room for no large value.
    private const string FillDisk = """
        CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
            IF NEW.kind = 'block' OR NEW.part > 0 THEN
                RAISE disk_full USING MESSAGE = 'No space left on device';
            END IF;
            RETURN NEW;
        END $$;
        CREATE TRIGGER no_room BEFORE INSERT ON pilm_blobs FOR EACH ROW EXECUTE FUNCTION no_room()
        """;

    private readonly Scratch _scratch = new();
    private readonly string _url;
    private readonly Database _database;

    public StoreFaultTests(SharedPostgres server)
    {
        _url = server.NewDatabase();
        _database = Database.FromUrl(_url);
    }

    [TheoryWith(Needs.Postgres), InlineData(LinkState.Silent, 0), InlineData(LinkState.Refusing, 1)]
    public void A_node_that_alone_has_lost_the_store_gives_up_its_work_and_returns(LinkState cut, int victim)
    {
        using var link = new Relay(new Uri(_url).Port);
        using var cluster = new TestCluster(_url, 2);
        for (int node = 0; node < 2; node++)
        {
            cluster.StartWith(node, [], node == victim ? [("PILM_STORE", UrlThrough(link))] : []);
            Assert.Equal(0, cluster.WaitForMembers(node + 1));
        }
        Cadastre.Generate(3000, 1).Write(_scratch["input"]);
        string[] solve =
        [
            "solve",
            _scratch["input"],
            "--blocks",
            "4",
            "--mu-rule",
            "coupling",
            "--max-iterations",
            "150",
            "--outputs",
            "points",
        ];
        Outcome.Of([.. solve, "--name", "run", "--detach", .. cluster.Client]).Expect(0);
        cluster[0].WaitFor(": iteration 3,");

        link.Become(cut);
        Outcome.Of([.. solve, "--name", "later", "--detach", "--cluster", cluster.HttpOf(1 - victim)]).Expect(0);
        cluster.WaitForPage(victim, "readyz", "this node waits for: store");
        cluster.WaitForPage(victim, "metrics", "pilm_waiting{cause=\"store\"} 1");
        cluster[victim].WaitFor("it gives up its blocks and leaves");
        cluster.WaitFor(status => status is { Nodes.Length: 1 } && status.Runs.All(run => !run.IsOpen), 1 - victim);
        link.Become(LinkState.Open);
        cluster.WaitForMembers(2, victim);

        int exit = Outcome.Of([.. solve, "--out", _scratch["embedded"]]).Exit;
        foreach (string name in (string[])["run", "later"])
        {
            Outcome.Of(["resume", name, "--out", _scratch[name], .. cluster.Client]).Expect(exit);
            Assert.Equal(Written.Points(_scratch["embedded"]), Written.Points(_scratch[name]));
        }
    }

    [FactWith(Needs.Postgres)]
    public void On_a_full_disk_runs_wait_with_the_reason_and_uploads_are_refused_whole()
    {
        using TestCluster cluster = new TestCluster(_url, 1).Start(0);
        cluster.WaitForMembers(1);
        _database.Execute(FillDisk);
        string[] village = ["solve", Places.Village, "--blocks", "2", "--detach", .. cluster.Client];
        Outcome.Of([.. village, "--name", "patient"]).Expect(0);
        Outcome.Of([.. village, "--name", "cancelled"]).Expect(0);
        Outcome.Of([.. village, "--name", "hurried", "--time-limit", "1s"]).Expect(0);

        cluster.WaitFor(status =>
            status.Store == "full" && status.Runs.All(run => run is { State: "waiting", WaitsFor: "space" })
        );
        cluster.WaitForPage(0, "readyz", "not ready\nthis node waits for: space");
        cluster.WaitForPage(0, "metrics", "pilm_run_waiting{run=\"patient\",cause=\"space\"} 1");
        cluster[0].WaitFor("run patient waits: The store is full: 53100: No space left on device");
        Outcome.Of(["cancel", "cancelled", .. cluster.Client]).Expect(0, "is cancelled");
        Outcome.Of(["remove", "cancelled", .. cluster.Client]).Expect(0);

        Cadastre.Generate(60_000, 1).Write(_scratch["large"]);
        Outcome.Of(["solve", _scratch["large"], "--detach", .. cluster.Client]).Expect(1, "The store is full");
        Assert.Empty(_database.Query("SELECT 1 FROM pilm_blobs WHERE run NOT IN (SELECT id FROM pilm_runs)", _ => 1));

        cluster.WaitFor(status => status.Runs is [{ State: "waiting" }, { State: "time-limit" }]);
        Assert.InRange(cluster.Logs.AsSpan().Count("run patient: resuming"), 1, 10);
        _database.Execute("DROP TRIGGER no_room ON pilm_blobs");
        Outcome.Of(["resume", "patient", "--out", _scratch["out"], .. cluster.Client]).Expect(0);
    }

    [FactWith(Needs.Postgres)]
    public async Task A_run_with_text_or_numbers_that_cannot_be_stored_or_served_harms_no_other()
    {
        using TestCluster cluster = new TestCluster(_url, 1).Start(0);
        cluster.WaitForMembers(1);

        // No variables, and one batch of a kind whose name holds a zero byte.
        using var damaged = new ByteArrayContent([1, 0, 0, 0, .. new byte[12], 1, 0, 0, 0, 3, (byte)'a', 0, (byte)'b']);
        using var http = new HttpClient { BaseAddress = new Uri($"http://{cluster.HttpOf(0)}") };
        using HttpResponseMessage accepted = await http.PutAsync("/api/v1/runs/damaged?format=problem", damaged);
        accepted.EnsureSuccessStatusCode();
        Outcome.Of(["resume", "damaged", "--out", _scratch["damaged"], .. cluster.Client]).Expect(1, "'a b'");

        // A sighting so far off that the first full step overflows.
        string bundle = _scratch.Write("wild.bal", "1 1 1\n0 0 1e100 1e100\n0\n0\n0\n0\n0\n-1\n1\n1\n1\n1\n1\n0\n");
        string[] diverging = ["solve", bundle, "--strategy", "lbfgs", "--step", "1", "--out", _scratch["wild"]];
        Outcome.Of([.. diverging, "--name", "wild", .. cluster.Client]).Expect(3, "not finite");
        Assert.Equal(
            ("failed", 1, null),
            cluster.Status(0)!.Runs is [_, var wild] ? (wild.State, Math.Min(1, wild.Iteration), wild.Cost) : default
        );

        // The first release stored such costs as they were.
        _database.Execute(
            "UPDATE pilm_runs SET cost = 'NaN'; UPDATE pilm_iterations SET cost = 'NaN', step = 'Infinity'"
        );
        Assert.Contains("\"iterations\":[{", await http.GetStringAsync("/api/v1/runs/wild"), StringComparison.Ordinal);
        Assert.All(cluster.Status(0)!.Runs, run => Assert.Null(run.Cost));
        Outcome.Of(["solve", Places.Village, "--out", _scratch["village"], .. cluster.Client]).Expect(0);
    }

    [FactWith(Needs.Postgres)]
    public void Errors_that_will_not_pass_are_told_from_those_that_will()
    {
        StoreFault FaultOf(string url) =>
            Assert.Throws<StoreUnavailableException>(() => Schema.Ensure(Database.FromUrl(url))).Fault;
        Assert.Equal(StoreFault.Refusing, FaultOf(_url.Replace("s3cret", "wrong", StringComparison.Ordinal)));
        Assert.Equal(StoreFault.Refusing, FaultOf($"{_url}-misspelt"));
        Assert.Throws<InvalidDataException>(() => _database.Execute("SELECT @0", "\0"));

        using var link = new Relay(new Uri(_url).Port);
        foreach (LinkState cut in (LinkState[])[LinkState.Silent, LinkState.Refusing])
        {
            link.Become(cut);
            Assert.Equal(StoreFault.Away, FaultOf(UrlThrough(link)));
        }
    }

    public void Dispose()
    {
        _database.Close();
        _scratch.Dispose();
    }

    private string UrlThrough(Relay link) => _url.Replace($":{new Uri(_url).Port}/", $":{link.Port}/");
}
