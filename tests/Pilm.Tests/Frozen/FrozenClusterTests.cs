using System.IO.Compression;
using Pilm.Cli.Http;
using Pilm.Cluster.Storage;

namespace Pilm.Tests.Frozen;

/// <summary>
/// Stores that clusters of earlier releases left behind when they were killed, with a run that had ended, one that was
/// running and one that was queued. All three are the same job, and beside them lie the points that it goes on to.
/// </summary>
public sealed class FrozenClusterTests : IDisposable
{
    private readonly Scratch _scratch = new();

    private string SqliteStore => $"sqlite:{_scratch["cluster/cluster.db"]}";

    [Theory, InlineData("cluster-1"), InlineData("cluster-2"), InlineData("cluster-3"), InlineData("cluster-4")]
    public void New_nodes_continue_a_store_on_SQLite(string sample)
    {
        Extract(sample);
        AssertContinues(SqliteStore);
    }

    [TheoryWith(Needs.Postgres), InlineData("cluster-1"), InlineData("cluster-2-postgres")]
    public void New_nodes_continue_a_store_on_PostgreSQL(string sample)
    {
        Extract(sample);
        using var server = new PostgresServer();
        var database = Database.FromUrl(server.Url);
        database.Execute(File.ReadAllText(_scratch["cluster/postgres.sql"]));
        database.Close();
        AssertContinues(server.Url);
    }

    [FactWith(Needs.SeaweedFs)]
    public void New_nodes_continue_a_store_whose_objects_were_copied_to_another_bucket()
    {
        Extract("cluster-4-objects");
        using var seaweed = new SeaweedServer();
        string folder = seaweed.NewFolder();
        var bucket = new Bucket(BucketAddress.Parse(folder));
        foreach (string file in Directory.GetFiles(_scratch["cluster/objects"]))
            bucket.Put(Path.GetFileName(file)["pilm-".Length..], File.ReadAllBytes(file));
        AssertContinues(SqliteStore, ("PILM_OBJECT_STORE", folder));
    }

    [Fact]
    public void A_store_is_not_upgraded_under_a_running_cluster()
    {
        Extract("cluster-1");
        var database = Database.FromUrl(SqliteStore);
        database.Execute($"UPDATE pilm_members SET seen = {database.Now} + 4000");
        var refusal = Assert.Throws<StoreUnavailableException>(() => Schema.Ensure(database));
        Assert.Equal(WaitCause.Release, refusal.Wait.Cause);
        Assert.Equal([1], database.Query("SELECT version FROM pilm_format", row => row.GetInt32(0)));
    }

    [Fact]
    public void A_node_that_an_earlier_release_keeps_out_does_not_blame_the_store()
    {
        Extract("cluster-1");
        var database = Database.FromUrl(SqliteStore);
        void KeepMembersAlive() => database.Execute($"UPDATE pilm_members SET seen = {database.Now} + 4000");
        KeepMembersAlive();
        using var announcing = new Timer(_ => KeepMembersAlive(), null, dueTime: 0, period: 300);
        using TestCluster cluster = new TestCluster(SqliteStore, 1).Start(0);

        ClusterStatus status = cluster.WaitFor(seen => seen.Waits is [{ Cause: "release" }]);
        Assert.Equal(ClusterStatus.StoreUp, status.Store);
    }

    public void Dispose()
    {
        Database.FromUrl(SqliteStore).Close();
        _scratch.Dispose();
    }

    private void Extract(string sample) =>
        ZipFile.ExtractToDirectory(
            Path.Combine(Places.Root, "tests", "Pilm.Tests", "Frozen", $"{sample}.zip"),
            _scratch.Path
        );

    private void AssertContinues(string store, params (string Name, string Value)[] environment)
    {
        using var cluster = new TestCluster(store, 2);
        cluster.StartWith(0, [], environment);
        cluster.StartWith(1, [], environment);
        cluster.WaitForMembers(2);
        var expected = Written.Rows(_scratch["cluster"], "expected.csv");
        foreach (string run in (string[])["ended", "running", "queued"])
        {
            Outcome.Of(["resume", run, "--out", _scratch[run], .. cluster.Client]).Expect(0);
            var found = Written.Rows(_scratch[run], "points.csv");
            foreach (string axis in (string[])["x", "y"])
                Given.AssertClose(
                    expected.Select(row => row.Number(axis)),
                    found.Select(row => row.Number(axis)),
                    1e-4
                );
        }
        Assert.InRange((int)Written.Summary(_scratch["running"])["resumed_from"]!, 1, int.MaxValue);
        Assert.DoesNotContain("damaged", Written.Summary(_scratch["running"]).ToJsonString(), StringComparison.Ordinal);
    }
}
