namespace Pilm.Tests.Cluster;

/// <summary>One of three processes on real PostgreSQL is killed during a run.</summary>
public sealed class KilledNodeTests(SharedPostgres server) : IClassFixture<SharedPostgres>
{
    [TheoryWith(Needs.Postgres), InlineData("pilm"), InlineData("clique-tree"), InlineData("cgn")]
    public void Killing_a_workers_node(string strategy)
    {
        using var run = new DisturbedRun(server.NewDatabase());
        int master = run.Begin(3, strategy);
        run.Cluster[(master + 1) % 3].Kill();
        run.AssertSameResult();
    }

    [FactWith(Needs.Postgres)]
    public void Killing_the_masters_node()
    {
        using var run = new DisturbedRun(server.NewDatabase());
        run.Cluster[run.Begin(3)].Kill();
        run.AssertSameResult();
    }

    [TheoryWith(Needs.Postgres)]
    [InlineData(": iteration 1,", 1)]
    [InlineData("computing the statistics", 0)]
    [InlineData("computing the statistics", 2)]
    public void Killing_a_node_during_the_elimination_or_the_precision(string moment, int afterMaster)
    {
        using var run = new DisturbedRun(server.NewDatabase());
        int master = run.BeginFabric(until: moment);
        run.Cluster[(master + afterMaster) % 3].Kill();
        run.AssertSameResult();
    }
}
