using System.Text.RegularExpressions;
using Pilm.Experiments.Simulation;

namespace Pilm.Tests.Cluster;

/// <summary>Three processes on real PostgreSQL. Whatever happens to them, the result is the embedded run's.</summary>
[Collection(nameof(Alone))]
public sealed partial class RecoveryTests : IDisposable
{
    private const int Blocks = 6;

    private readonly Scratch _scratch = new();
    private readonly PostgresServer _database = new();
    private readonly TestCluster _cluster;
    private string[] _solve = [];
    private Running? _client;

    public RecoveryTests() => _cluster = new TestCluster(_database.Url);

    [TheoryWith(Needs.Postgres), InlineData("pilm"), InlineData("clique-tree"), InlineData("cgn")]
    public void Killing_a_workers_node(string strategy)
    {
        int master = Begin(3, strategy);
        _cluster[(master + 1) % 3].Kill();
        AssertSameResult();
    }

    [FactWith(Needs.Postgres)]
    public void Killing_the_masters_node()
    {
        _cluster[Begin(3)].Kill();
        AssertSameResult();
    }

    // The fabric is large enough for each phase to outlast the wait for its line in the log.
    [
        TheoryWith(Needs.Postgres),
        InlineData(": iteration 1,", 1),
        InlineData("computing the statistics", 0),
        InlineData("computing the statistics", 2)
    ]
    public void Killing_a_node_during_the_elimination_or_the_precision(string moment, int afterMaster)
    {
        _cluster.Start(0, 1, 2);
        _solve = ["solve", Fabric.Write(_scratch, side: 350), "--outputs", "points,precision,residuals"];
        int master = Submit(nodes: 3);
        _cluster[master].WaitFor(moment);
        _cluster[(master + afterMaster) % 3].Kill();
        AssertSameResult();
    }

    [FactWith(Needs.Postgres)]
    public void Killing_all_nodes_and_starting_them_again()
    {
        Begin(3);
        for (int node = 0; node < 3; node++)
            _cluster[node].Kill();
        _cluster.Start(0, 1, 2);
        AssertSameResult();
    }

    [FactWith(Needs.Postgres)]
    public void A_node_joining_takes_its_share_of_the_blocks()
    {
        Begin(2, iterations: 400);
        _cluster.Start(2).WaitFor(status => status.Nodes.Count(node => node.Blocks == Blocks / 3) == 3);
        AssertSameResult();
        _cluster.WaitFor(status => status.Nodes.All(node => node.Blocks == 0));
    }

    [FactWith(Needs.Postgres)]
    public void The_master_leaving_gracefully()
    {
        Running master = _cluster[Begin(3, iterations: 200)];
        master.Signal("TERM");
        master.Finish().Expect(0, "leaving the cluster");
        AssertSameResult();
    }

    [FactWith(Needs.Postgres)]
    public void The_master_frozen_until_it_is_downed_and_then_thawed()
    {
        int master = Begin(3, iterations: 200);
        int other = (master + 1) % 3;
        _cluster[master].Signal("STOP");
        _cluster.WaitFor(status => status is { Nodes.Length: 2, Runs: [{ Recoveries: > 0 }] }, other);
        _cluster[master].Signal("CONT");
        _cluster[master].WaitFor("has gone on without this node");
        _cluster.WaitForMembers(3, other);
        Assert.Contains($"{_cluster.ListenOf(master)} has fallen silent", _cluster.Logs, StringComparison.Ordinal);
        AssertSameResult();
    }

    [FactWith(Needs.Postgres)]
    public void The_database_crashing_and_starting_again()
    {
        Begin(3);
        _cluster.WaitFor(status => status.Runs.Length == 1);
        _database.Crash();
        _cluster.WaitFor(status => status is { Store: "away", Runs: [{ State: "waiting" }] });
        _client!.WaitFor("The store is away");
        _database.Start();
        AssertSameResult();
    }

    public void Dispose()
    {
        _client?.Dispose();
        _cluster.Dispose();
        _database.Dispose();
        _scratch.Dispose();
    }

    [GeneratedRegex(@": iteration (\d+),")]
    private static partial Regex ComputedIteration();

    // Returns the master's index, once the run is under way. Slow damping or short steps keep it going to its limit.
    private int Begin(int nodes, string strategy = "pilm", int iterations = 60)
    {
        _cluster.Start([.. Enumerable.Range(0, nodes)]);
        Simulated scene = strategy switch
        {
            "cgn" => RangeScenes.Targets(200, 1, 2, 12, 1e-3),
            "pilm" => Cadastre.Generate(6000, 1),
            _ => Cadastre.Generate(12_000, 1),
        };
        scene.Write(_scratch["input"]);
        string[] slowly = (strategy, iterations) switch
        {
            ("cgn", _) => ["--step", "0.01"],
            (_, > 60) => ["--mu-rule", "coupling"],
            _ => ["--tolerance", "1e-30"],
        };
        _solve =
        [
            "solve",
            _scratch["input"],
            "--strategy",
            strategy,
            "--blocks",
            $"{Blocks}",
            "--max-iterations",
            $"{iterations}",
            "--outputs",
            "points,precision,residuals",
            .. slowly,
        ];
        int master = Submit(nodes);
        _cluster[master].WaitFor(": iteration 4,");
        return master;
    }

    private int Submit(int nodes)
    {
        int master = _cluster.WaitForMembers(nodes);
        _client = Running.Tool([.. _solve, "--out", _scratch["remote"], .. _cluster.Client]);
        return master;
    }

    private void AssertSameResult()
    {
        Running.WaitUntil(() => _client!.HasExited, () => $"{_client!.Errors}\n{_cluster.Logs}");
        _client!.Finish().Expect(Outcome.Of([.. _solve, "--out", _scratch["embedded"]]).Exit);
        foreach (string file in (string[])["points.csv", "residuals.csv"])
            Assert.Equal(
                File.ReadAllBytes(Path.Combine(_scratch["embedded"], file)),
                File.ReadAllBytes(Path.Combine(_scratch["remote"], file))
            );

        var summary = Written.Summary(_scratch["remote"]);
        Assert.True(summary["resumed_from"] is not null, $"The fault missed the run.\n{_cluster.Logs}");
        string[] computed = [.. ComputedIteration().Matches(_cluster.Logs).Select(match => match.Groups[1].Value)];
        Assert.Equal((int)summary["iterations"]!, Written.Rows(_scratch["remote"], "iterations.csv").Length);
        Assert.True(computed.Length - computed.Distinct().Count() <= 2, _cluster.Logs);
        Assert.DoesNotContain("s3cret", _cluster.Logs, StringComparison.Ordinal);
    }
}
