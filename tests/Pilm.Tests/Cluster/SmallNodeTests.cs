using Pilm.Cli.Http;
using Pilm.Experiments.Simulation;

namespace Pilm.Tests.Cluster;

/// <summary>Real nodes on SQLite, with less memory than a run would like.</summary>
public sealed class SmallNodeTests : IDisposable
{
    private readonly Scratch _scratch = new();

    private string Store => $"sqlite:{_scratch["cluster.db"]}";

    [Fact]
    public void A_job_beyond_the_nodes_memory_is_refused_or_waits_for_more_nodes()
    {
        using TestCluster cluster = new TestCluster(Store, 2, "--memory", "18").Start(0);
        string[] solve = [.. SolveCadastre(cluster), "--detach"];
        cluster.WaitForMembers(1);

        Outcome.Of([.. solve, "--strategy", "lm"]).Expect(2, "The job needs about");
        Outcome.Of([.. solve, "--name", "large"]).Expect(0);
        ClusterStatus status = cluster.WaitFor(seen => seen.Runs[0].WaitsFor == "memory");
        Assert.Matches(@"and \d+ MB for its blocks.* The only node has 18 MB", status.Runs[0].Note);
        Outcome.Of(["solve", Places.Village, "--out", _scratch["small"], .. cluster.Client]).Expect(0);

        cluster.Start(1).WaitFor(seen => seen.Runs[0].State == "iteration-limit");
    }

    [Fact]
    public void A_master_that_is_too_small_for_a_job_makes_way_for_a_larger_node()
    {
        using var cluster = new TestCluster(Store, 2);
        cluster.StartWith(0, ["--memory", "1"]);
        cluster.WaitForMembers(1);
        cluster.Start(1)[1].WaitFor("is up, in a cluster of 2");

        Outcome.Of([.. SolveCadastre(cluster), "--out", _scratch["result"]]).Expect(3);
        Assert.Equal(1, cluster.WaitForMembers(2, askedNode: 1));
    }

    [Fact]
    public void A_node_that_is_too_small_for_any_block_joins_without_disturbing_a_run()
    {
        using TestCluster cluster = new TestCluster(Store, 2).Start(0);
        cluster.WaitForMembers(1);
        Cadastre.Generate(6000, 1).Write(_scratch["input"]);
        string[] slowly = ["--blocks", "2", "--mu-rule", "coupling", "--max-iterations", "100000", "--detach"];
        Outcome.Of(["solve", _scratch["input"], .. slowly, .. cluster.Client]).Expect(0);
        cluster.WaitFor(seen => seen.Runs[0].Iteration > 0);

        cluster.StartWith(1, ["--memory", "1"]);
        int reached = cluster.WaitFor(seen => seen.Nodes.Count(node => node.State == "up") == 2).Runs[0].Iteration;
        ClusterStatus status = cluster.WaitFor(seen => seen.Runs[0].Iteration > reached + 20);
        Assert.Equal(0, status.Runs[0].Recoveries);
        Assert.Equal(0, status.Nodes.Single(node => !node.Master).Blocks);
    }

    public void Dispose() => _scratch.Dispose();

    private string[] SolveCadastre(TestCluster cluster)
    {
        Cadastre.Generate(10_000, 1).Write(_scratch["input"]);
        string[] options = ["--outputs", "points", "--blocks", "8", "--max-iterations", "1"];
        return ["solve", _scratch["input"], .. options, .. cluster.Client];
    }
}
