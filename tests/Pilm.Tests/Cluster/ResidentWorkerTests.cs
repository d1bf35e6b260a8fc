namespace Pilm.Tests.Cluster;

public sealed class ResidentWorkerTests(SharedPostgres server) : IClassFixture<SharedPostgres>
{
    // By then the weights are no longer those of the stored blocks, and both teams lose workers.
    [FactWith(Needs.Postgres)]
    public void Killing_a_node_in_a_late_stage_changes_no_byte()
    {
        using var run = new DisturbedRun(server.NewDatabase());
        int master = run.BeginStages(until: ": iteration 40,");
        run.Cluster[(master + 1) % 3].Kill();
        run.AssertSameResult();
    }
}
