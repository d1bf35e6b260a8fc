using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using Pilm.Experiments.Simulation;

namespace Pilm.Tests.Cluster;

/// <summary>A run on up to three real nodes. Whatever happens to them, its result must be the embedded run's.</summary>
internal sealed partial class DisturbedRun(string store) : IDisposable
{
    public const int Blocks = 6;

    private static readonly string[] Outputs = ["--outputs", "points,precision,residuals"];

    // By the options, which tell the inputs apart too.
    private static readonly ConcurrentDictionary<string, Result> Embedded = new();

    private readonly Scratch _scratch = new();
    private string _input = "";
    private string[] _options = [];
    private Running? _client;

    public TestCluster Cluster { get; } = new(store);

    public Running Client => _client!;

    /// <summary>Returns the master's index, once the run is under way.</summary>
    public int Begin(int nodes, string strategy = "pilm", int iterations = 60)
    {
        Cluster.Start([.. Enumerable.Range(0, nodes)]);
        Simulated scene = strategy switch
        {
            "cgn" => RangeScenes.Targets(200, 1, 2, 12, 1e-3),
            "pilm" => Cadastre.Generate(6000, 1),
            _ => Cadastre.Generate(12_000, 1),
        };
        _input = _scratch["input"];
        scene.Write(_input);

        // Slow damping or short steps keep it going to its limit.
        string[] slowly = (strategy, iterations) switch
        {
            ("cgn", _) => ["--step", "0.01"],
            (_, > 60) => ["--mu-rule", "coupling"],
            _ => ["--tolerance", "1e-30"],
        };
        _options = ["--strategy", strategy, "--blocks", $"{Blocks}", "--max-iterations", $"{iterations}", .. slowly];
        return Submit(nodes, until: ": iteration 4,");
    }

    /// <summary>The fabric is large enough for each phase to outlast the wait for its line in the log.</summary>
    public int BeginFabric(string until)
    {
        Cluster.Start(0, 1, 2);
        _input = Fabric.Write(_scratch, side: 350);
        return Submit(nodes: 3, until);
    }

    /// <summary>A cadastre whose blocks, multistart and separator tree take turns through some ten stages.</summary>
    public int BeginStages(string until)
    {
        Cluster.Start(0, 1, 2);
        _input = _scratch["input"];
        Cadastre.Generate(6000, 1).Write(_input);
        _options = ["--blocks", $"{Blocks}", "--snoop", "--loss", "huber", "--variance-components"];
        return Submit(nodes: 3, until);
    }

    public void AssertSameResult()
    {
        AssertSameResultWithOrWithoutRecovery();
        bool hasRecovered = Written.Summary(_scratch["remote"])["resumed_from"] is not null;
        Assert.True(hasRecovered, $"The fault missed the run.\n{Cluster.Logs}");
    }

    /// <summary>For a fault that the test has seen the run wait for, and that may have cost it no work.</summary>
    public void AssertSameResultWithOrWithoutRecovery()
    {
        Running.WaitUntil(() => Client.HasExited, () => $"{Client.Errors}\n{Cluster.Logs}");
        Result embedded = Embedded.GetOrAdd(string.Join(' ', _options), _ => SolveEmbedded());
        Client.Finish().Expect(embedded.Exit);
        Assert.Equal(embedded.Points, Written.Points(_scratch["remote"]));
        Assert.Equal(embedded.Residuals, File.ReadAllBytes(_scratch["remote/residuals.csv"]));

        var summary = Written.Summary(_scratch["remote"]);
        string[] computed = [.. ComputedIteration().Matches(Cluster.Logs).Select(match => match.Groups[1].Value)];
        Assert.Equal((int)summary["iterations"]!, Written.Rows(_scratch["remote"], "iterations.csv").Length);

        // Where the store is slow, checkpoints go by time and more iterations are repeated. The first is always stored.
        int repeated = computed.Length - computed.Distinct().Count();
        Assert.True(repeated <= 2 || computed.Count("1") == 1, Cluster.Logs);
        Assert.DoesNotContain("s3cret", Cluster.Logs, StringComparison.Ordinal);
    }

    public void Dispose()
    {
        _client?.Dispose();
        Cluster.Dispose();
        _scratch.Dispose();
    }

    [GeneratedRegex(@": iteration (\d+),")]
    private static partial Regex ComputedIteration();

    private string[] Solve(string folder) => ["solve", _input, .. _options, .. Outputs, "--out", _scratch[folder]];

    private int Submit(int nodes, string until)
    {
        int master = Cluster.WaitForMembers(nodes);
        _client = Running.Tool([.. Solve("remote"), .. Cluster.Client]);
        Cluster[master].WaitFor(until);
        return master;
    }

    // In a process of its own, whose collections hold up no other test.
    private Result SolveEmbedded()
    {
        int exit = Running.ToEnd(Places.Program, Solve("embedded")).Exit;
        byte[] residuals = File.ReadAllBytes(_scratch["embedded/residuals.csv"]);
        return new Result(exit, Written.Points(_scratch["embedded"]), residuals);
    }

    private sealed record Result(int Exit, byte[] Points, byte[] Residuals);
}
