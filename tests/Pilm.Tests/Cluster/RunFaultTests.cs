using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;
using Pilm.Experiments.Simulation;

namespace Pilm.Tests.Cluster;

/// <summary>Real nodes on SQLite, with runs that cannot advance.</summary>
public sealed class RunFaultTests : IDisposable
{
    private static readonly string[] Endless =
    [
        "solve",
        Places.Village,
        "--strategy",
        "cgn",
        "--step",
        "0.00001",
        "--detach",
    ];

    private readonly Scratch _scratch = new();
    private readonly Database _database;

    public RunFaultTests() => _database = Database.FromUrl(Store);

    private string Store => $"sqlite:{_scratch["cluster.db"]}";

    [Fact]
    public void A_run_that_kills_each_master_is_failed_alone_and_can_be_continued()
    {
        using TestCluster cluster = new TestCluster(Store, 1).Start(0);
        cluster.WaitForMembers(1);
        Cadastre.Generate(2000, 1).Write(_scratch["input"]);
        string[] solve =
        [
            "solve",
            _scratch["input"],
            "--outputs",
            "points",
            "--max-iterations",
            "1",
            "--detach",
            .. cluster.Client,
        ];

        // Its first checkpoint never ends, so however late a kill comes, the run has not advanced.
        _database.Execute(
            """
            CREATE TRIGGER hang BEFORE INSERT ON snapshot
            WHEN instr(NEW.persistence_id, (SELECT id FROM pilm_runs WHERE name = 'poison')) > 0
            BEGIN
                SELECT (WITH RECURSIVE ever(n) AS (SELECT 1 UNION ALL SELECT n FROM ever) SELECT count(*) FROM ever);
            END
            """
        );
        Outcome.Of([.. solve, "--name", "poison"]).Expect(0);

        for (int death = 0; death < OpenRun.MaxTakeovers; death++)
        {
            cluster[0].WaitFor(death == 0 ? "run poison: started" : "run poison: resuming");
            cluster[0].Kill();
            if (death == 0)
                AddTwinOf("poison", "innocent");
            if (death == OpenRun.MaxTakeovers - 1)
                _database.Execute("DROP TRIGGER hang");
            cluster.Start(0);
        }

        Outcome
            .Of(["resume", "poison", "--out", _scratch["poison"], .. cluster.Client])
            .Expect(1, "three times in a row without advancing");
        Outcome.Of(["resume", "innocent", "--out", _scratch["innocent"], .. cluster.Client]).Expect(3);
        Outcome.Of(["resume", "poison", "--continue", "--out", _scratch["poison"], .. cluster.Client]).Expect(3);
        Assert.Equal(Written.Points(_scratch["innocent"]), Written.Points(_scratch["poison"]));
    }

    [Fact]
    public void Without_a_master_runs_can_be_cancelled_and_removed_and_keep_their_time_limit()
    {
        using TestCluster cluster = new TestCluster(Store, 1, "--parallel-runs", "3").Start(0);
        cluster.WaitForMembers(1);
        Outcome.Of([.. Endless, "--name", "cancelled", .. cluster.Client]).Expect(0);
        Outcome.Of([.. Endless, "--name", "removed", .. cluster.Client]).Expect(0);
        Outcome.Of([.. Endless, "--name", "hurried", "--time-limit", "12s", .. cluster.Client]).Expect(0);
        cluster.WaitFor(status => status.Runs.All(run => run.Iteration > 0));
        cluster[0].Kill();

        // The node finds a live member that it cannot reach, and so neither joins nor founds a cluster.
        using var unreachable = new Impostor(_database, Build.Release);
        cluster.Start(0).WaitFor(status => status.Runs.All(run => run is { State: "waiting", WaitsFor: "master" }));
        cluster.WaitForPage(0, "readyz", "this node waits for: master");
        cluster[0].WaitFor("every run waits: No node is the master.");

        Outcome.Of(["cancel", "cancelled", .. cluster.Client]).Expect(0, "is cancelled");
        Outcome.Of(["resume", "cancelled", "--out", _scratch["cancelled"], .. cluster.Client]).Expect(3);
        Assert.Equal("cancelled", (string)Written.Summary(_scratch["cancelled"])["status"]!);
        Outcome.Of(["remove", "removed", .. cluster.Client]).Expect(2, "Cancel it first");
        Outcome.Of(["remove", "removed", "--force", .. cluster.Client]).Expect(0);
        Outcome
            .Of(["resume", "hurried", "--out", _scratch["hurried"], .. cluster.Client])
            .Expect(3, "No node is the master");
        Assert.Equal("time-limit", (string)Written.Summary(_scratch["hurried"])["status"]!);
        Assert.Equal(["cancelled", "time-limit"], cluster.Status(0)!.Runs.Select(run => run.State));
    }

    public void Dispose()
    {
        _database.Close();
        _scratch.Dispose();
    }

    // As if it had been submitted with the first, and had been running beside it.
    private void AddTwinOf(string first, string name)
    {
        const string Sql = """
            INSERT INTO pilm_blobs SELECT @1, kind, generation, item, part, written, checksum, bytes, NULL, NULL
            FROM pilm_blobs WHERE kind = 'job';
            INSERT INTO pilm_runs (name, id, format, fingerprint, settings, outputs, state, submitted)
            SELECT @1, @1, format, fingerprint, settings, outputs, state, submitted + 1 FROM pilm_runs WHERE name = @0
            """;
        _database.ExecuteTogether(Sql, first, name);
    }
}
