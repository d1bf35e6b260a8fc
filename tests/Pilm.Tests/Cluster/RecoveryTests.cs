namespace Pilm.Tests.Cluster;

/// <summary>Three processes on real PostgreSQL, which come, go or freeze during a run, or lose their store.</summary>
public sealed class RecoveryTests(SharedPostgres server) : IClassFixture<SharedPostgres>
{
    [FactWith(Needs.Postgres)]
    public void Killing_all_nodes_and_starting_them_again()
    {
        using var run = new DisturbedRun(server.NewDatabase());
        run.Begin(3);
        for (int node = 0; node < 3; node++)
            run.Cluster[node].Kill();
        run.Cluster.Start(0, 1, 2);
        run.AssertSameResult();
    }

    [FactWith(Needs.Postgres)]
    public void A_node_joining_takes_its_share_of_the_blocks()
    {
        using var run = new DisturbedRun(server.NewDatabase());
        run.Begin(2, iterations: 400);
        run.Cluster.Start(2).WaitFor(status => status.Nodes.Count(node => node.Blocks > 0) == 3);
        run.AssertSameResult();
        run.Cluster.WaitFor(status => status.Nodes.All(node => node.Blocks == 0));
    }

    [FactWith(Needs.Postgres)]
    public void The_master_leaving_gracefully()
    {
        using var run = new DisturbedRun(server.NewDatabase());
        Running master = run.Cluster[run.Begin(3, iterations: 200)];
        master.Signal("TERM");
        master.Finish().Expect(0, "leaving the cluster");
        run.AssertSameResult();
    }

    [FactWith(Needs.Postgres)]
    public void The_master_frozen_until_it_is_downed_and_then_thawed()
    {
        using var run = new DisturbedRun(server.NewDatabase());
        TestCluster cluster = run.Cluster;
        int master = run.Begin(3, iterations: 200);
        int other = (master + 1) % 3;
        cluster[master].Signal("STOP");
        cluster.WaitFor(status => status is { Nodes.Length: 2, Runs: [{ Recoveries: > 0 }] }, other);
        cluster[master].Signal("CONT");
        cluster[master].WaitFor("has gone on without this node");
        cluster.WaitForMembers(3, other);
        Assert.Contains($"{cluster.ListenOf(master)} has fallen silent", cluster.Logs, StringComparison.Ordinal);
        run.AssertSameResult();
    }

    [FactWith(Needs.Postgres)]
    public void The_database_crashing_and_starting_again()
    {
        using var ownServer = new PostgresServer();
        using var run = new DisturbedRun(ownServer.Url);
        run.Begin(3);
        run.Cluster.WaitFor(status => status.Runs.Length == 1);
        ownServer.Crash();
        run.Cluster.WaitFor(status => status is { Store: "away", Runs: [{ State: "waiting" }] });
        run.Client.WaitFor("The store is away");
        ownServer.Start();
        run.AssertSameResultWithOrWithoutRecovery();
    }
}
