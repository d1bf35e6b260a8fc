using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;

namespace Pilm.Tests.Cluster;

public sealed class RollingRestartTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Fact]
    public void Restarting_each_master_in_turn_within_one_iteration_fails_no_run()
    {
        string store = $"sqlite:{_scratch["cluster.db"]}";
        using TestCluster cluster = new TestCluster(store, 2).Start(0, 1);
        int master = cluster.WaitForMembers(2);

        // No advance is ever noted, as if the first iteration outlasted all the restarts.
        var database = Database.FromUrl(store);
        database.Execute(
            """
            CREATE TRIGGER still AFTER UPDATE OF iteration ON pilm_runs
            BEGIN UPDATE pilm_runs SET iteration = 0, takeovers = OLD.takeovers; END
            """
        );
        string[] endless = ["--strategy", "cgn", "--step", "0.00001", "--max-iterations", "1000000", "--detach"];
        Outcome.Of(["solve", Places.Village, "--name", "long", .. endless, .. cluster.Client]).Expect(0);

        for (int restart = 0; restart < OpenRun.MaxTakeovers; restart++)
        {
            cluster[master].WaitFor("run long: iteration");
            cluster[master].Signal("TERM");
            cluster[master].Finish().Expect(0, "leaving the cluster");
            master = cluster.Start(master).WaitForMembers(2, askedNode: 1 - master);
        }

        Assert.True(new RunTable(database).Find("long") is { State: RunRecord.Running, Takeovers: 0 }, cluster.Logs);
        database.Close();
    }

    public void Dispose() => _scratch.Dispose();
}
