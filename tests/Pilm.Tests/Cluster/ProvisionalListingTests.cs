namespace Pilm.Tests.Cluster;

public sealed class ProvisionalListingTests
{
    [Fact]
    public void A_cluster_lists_a_run_as_provisional_where_its_files_say_so()
    {
        using var scratch = new Scratch();
        using TestCluster cluster = new TestCluster($"sqlite:{scratch["cluster.db"]}", 1).Start(0);
        cluster.WaitForMembers(1);
        string[] solve = ["solve", Fabric.Write(scratch, side: 6), "--outputs", "points", .. cluster.Client];

        Outcome.Of([.. solve, "--name", "sound", "--out", scratch["sound"]]).Expect(0);
        Outcome.Of([.. solve, "--name", "misread", "--angles", "gon", "--out", scratch["misread"]]).Expect(3);

        Assert.Equal(
            [
                ("converged", false, null),
                ("converged", true, (string?)Written.Summary(scratch["misread"])["provisional"]),
            ],
            cluster.Status(0)!.Runs.Select(run => (run.State, run.Provisional, run.Note))
        );
        Assert.Matches(@"misread +provisional", Outcome.Of(["status", .. cluster.Client]).Output);
    }
}
