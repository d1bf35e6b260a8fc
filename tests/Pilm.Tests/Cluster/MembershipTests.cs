using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;

namespace Pilm.Tests.Cluster;

/// <summary>Real nodes on SQLite: who becomes a member, and who stays one.</summary>
public sealed class MembershipTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly Database _database;

    public MembershipTests()
    {
        _database = Database.FromUrl(Store);
        Schema.Ensure(_database);
    }

    private string Store => $"sqlite:{_scratch["cluster.db"]}";

    [Fact]
    public void A_node_of_another_release_is_refused_until_the_members_have_stopped()
    {
        using var cluster = new TestCluster(Store, 1);
        using (new Impostor(_database, release: "9.9"))
        {
            cluster.Start(0)[0].WaitFor($"This node is refused: it runs release {Build.Release}, and 127.0.0.1");
            cluster.WaitForPage(0, "readyz", "this node waits for: release");
        }
        cluster.WaitForMembers(1);
    }

    [FactWith(Needs.Avx2)]
    public void A_node_that_rounds_differently_is_refused_and_one_that_is_only_narrower_is_not()
    {
        using TestCluster cluster = new TestCluster(Store).Start(0);
        cluster.WaitForMembers(1);
        cluster.StartWith(1, [], ("DOTNET_EnableAVX512", "0"));
        cluster.StartWith(2, [], ("DOTNET_EnableAVX2", "0"));
        cluster[2].WaitFor("This node is refused: its arithmetic rounds differently");
        cluster.WaitForMembers(2);
    }

    [Fact]
    public void Members_and_leases_from_before_the_clock_was_set_back_count_as_dead()
    {
        const string Sql =
            "INSERT INTO pilm_members (address, seen) VALUES ('127.0.0.1:1', @0); "
            + "INSERT INTO pilm_leases VALUES ('founder', 'another', @0)";
        _database.Execute(Sql, DateTimeOffset.UtcNow.AddMinutes(10).ToUnixTimeMilliseconds());
        using TestCluster cluster = new TestCluster(Store, 1).Start(0);
        Assert.Equal(0, cluster.WaitForMembers(1));
    }

    [Fact]
    public void A_dead_master_is_downed_at_once_even_by_the_only_other_node()
    {
        using TestCluster cluster = new TestCluster(Store, 2).Start(0);
        cluster.WaitForMembers(1);
        cluster.Start(1).WaitForMembers(2, askedNode: 1);
        cluster[0].Kill();
        Assert.Equal(1, cluster.WaitForMembers(1, askedNode: 1));
        Assert.Contains($"{cluster.ListenOf(0)} has died", cluster[1].Errors, StringComparison.Ordinal);
        Assert.DoesNotContain("joins again", cluster[1].Errors, StringComparison.Ordinal);
    }

    [Fact]
    public void A_node_that_no_member_lets_in_starts_afresh()
    {
        using var cluster = new TestCluster(Store, 1);
        using (new Impostor(_database, Build.Release))
        {
            cluster.StartWith(0, [], TestCluster.FastClock);
            cluster[0].WaitFor("it drops its connections and asks again");
        }
        Assert.Equal(0, cluster.WaitForMembers(1));
    }

    [FactWith(Needs.Signals)]
    public void A_node_whose_cluster_dies_while_it_is_joining_starts_afresh()
    {
        using TestCluster cluster = new TestCluster(Store).Start(0, 1);
        cluster.WaitForMembers(2);

        // A silent member keeps the newcomer from coming up until it is downed.
        FreezeOutsideWrites(cluster[1]);
        cluster.StartWith(2, [], TestCluster.FastClock);
        cluster.WaitFor(status => status.Nodes.Length > 1, askedNode: 2);
        cluster[0].Kill();
        cluster[1].Kill();

        Assert.Equal(2, cluster.WaitForMembers(1, askedNode: 2));
    }

    [Fact]
    public void A_client_passes_over_an_address_where_a_proxy_answers()
    {
        using TestCluster cluster = new TestCluster(Store, 1).Start(0);
        cluster.WaitForMembers(1);
        foreach (int status in (int[])[502, 404, 200])
        {
            using var proxy = new CannedServer(status, "text/html", length: 100);
            string nodes = $"{proxy.Address},{cluster.HttpOf(0)}";
            Outcome.Of("solve", Places.Village, "--out", _scratch["out"], "--cluster", nodes).Expect(0);
            Outcome.Of("status", "--cluster", nodes).Expect(0);
        }
    }

    public void Dispose()
    {
        _database.Close();
        _scratch.Dispose();
    }

    // A node that froze while it was writing would keep the file locked, so the test holds that lock meanwhile.
    private void FreezeOutsideWrites(Running node)
    {
        using var connection = _database.Connect();
        connection.Open();
        using var writing = connection.BeginTransaction();
        node.Signal("STOP");
    }
}
