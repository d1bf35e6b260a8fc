using Pilm.Cli.Http;

namespace Pilm.Tests.Experiments;

public sealed class ClusterExperimentTests : IDisposable
{
    // So many trials that every node still has some in hand well after the first checkpoint.
    private const string Design = "lost-links --points 15 --shares 0,0.3 --trials 700 --methods clique-tree,disk";

    private readonly Scratch _scratch = new();

    private string Store => $"sqlite:{_scratch["store.db"]}";

    [Fact]
    public void The_tables_are_the_same_after_losing_a_workers_node_and_then_the_masters()
    {
        Studied.Run(Design, _scratch["here"]).Expect(0);
        using TestCluster cluster = new TestCluster(Store, 3, "--threads", "1").Start(0, 1, 2);
        int master = cluster.WaitForMembers(3);
        int other = (master + 1) % 3;

        RunAndKill(other, "without-worker");
        cluster.Start(other).WaitForMembers(3, askedNode: master);
        RunAndKill(master, "without-master");

        Assert.Contains("resuming after iteration", cluster.Logs, StringComparison.Ordinal);
        Assert.Empty(cluster.Status(other)!.Runs);

        void RunAndKill(int victim, string folder)
        {
            int logged = cluster[master].Errors.Length;
            using var client = Running.Tool(Studied.Command(Design, _scratch[folder], cluster.Client));
            Running.WaitUntil(
                () => cluster[master].Errors[(logged - 1)..].Contains(": iteration ", StringComparison.Ordinal),
                () => cluster.Logs
            );
            cluster[victim].Kill();
            client.Finish().Expect(0, "recovered from a loss");
            Studied.AssertSameTables(_scratch["here"], _scratch[folder]);
        }
    }

    [Fact]
    public void A_node_runs_every_kind_of_trial_for_the_holder_of_its_token_and_a_cancelled_run_frees_it()
    {
        const string Ring = "failing-agent --points 3 --agents 5 --cycles 20 --trials 2";
        const string Cadastre = "cadastre --points 300 --blocks 2 --trials 2";
        const string Endless = "targets --points 5000 --cycles 1000000";
        string[] token = ["--token-file", _scratch.Write("token", new string('k', 40))];
        using var cluster = new TestCluster(Store, 1, ["--threads", "1", .. token]) { ClientOptions = token };
        cluster.Start(0).WaitForMembers(1);
        Studied.Run(Ring, _scratch["refused"], "--cluster", cluster.HttpOf(0)).Expect(2, "token is missing");

        string[] command = Studied.Command(Endless, _scratch["endless"], cluster.Client);
        using (var lostClient = Running.Tool(command))
            lostClient.WaitFor("Submitted");
        using (var endless = Running.Tool(command))
        {
            endless.WaitFor("was submitted before");
            ClusterStatus busy = cluster.WaitFor(status => status is { Runs: [_], Nodes: [{ Blocks: > 0 }] });
            Outcome.Of(["solve", Places.Village, "--out", _scratch["village"], .. cluster.Client]).Expect(0);
            Outcome.Of(["cancel", busy.Runs[0].Name, .. cluster.Client]).Expect(0);
            endless.Finish().Expect(1, "ended as cancelled");
        }

        Studied.Run(Ring, _scratch["ring"]).Expect(0);
        Studied.Run(Ring, _scratch["ring-there"], ["--actors", .. cluster.Client]).Expect(0, "Submitted 6 trials");
        Studied.AssertSameTables(_scratch["ring"], _scratch["ring-there"]);

        Studied.Run(Cadastre, _scratch["cadastre"]).Expect(0);
        Studied.Run(Cadastre, _scratch["cadastre-there"], cluster.Client).Expect(0);
        Assert.Equal(
            File.ReadAllText(_scratch["cadastre/errors.csv"]),
            File.ReadAllText(_scratch["cadastre-there/errors.csv"])
        );
    }

    public void Dispose() => _scratch.Dispose();
}
