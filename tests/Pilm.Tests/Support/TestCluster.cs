using System.Text.Json;
using Pilm.Cli.Http;

namespace Pilm.Tests.Support;

/// <summary>Nodes as real processes on loopback. All of their logs are kept, those of dead ones too.</summary>
internal sealed class TestCluster(string store, int size = 3, params string[] nodeOptions) : IDisposable
{
    private readonly (int Listen, int Http)[] _ports =
    [
        .. Enumerable.Range(0, size).Select(_ => (Running.FreePort(), Running.FreePort())),
    ];
    private readonly Running?[] _nodes = new Running?[size];
    private readonly List<Running> _ever = [];

    /// <summary>What a client needs besides the addresses.</summary>
    public string[] ClientOptions { get; init; } = [];

    public string[] Client =>
        ["--cluster", string.Join(',', _ports.Select(ports => $"127.0.0.1:{ports.Http}")), .. ClientOptions];

    public string Logs => string.Join("\n----\n", _ever.Select(node => node.Errors));

    public Running this[int node] => _nodes[node]!;

    public string ListenOf(int node) => $"127.0.0.1:{_ports[node].Listen}";

    public string HttpOf(int node) => $"127.0.0.1:{_ports[node].Http}";

    public TestCluster Start(params int[] nodes)
    {
        foreach (int node in nodes)
        {
            string[] addresses = ["--listen", ListenOf(node), "--http", HttpOf(node), "--seeds", ListenOf(0)];
            string[] arguments = ["node", .. addresses, .. nodeOptions];
            var running = new Running(Places.Program, arguments, null, ("PILM_STORE", store));
            _nodes[node] = running;
            _ever.Add(running);
        }
        return this;
    }

    public ClusterStatus? Status(int node) =>
        Outcome.Of(["status", "--json", "--cluster", HttpOf(node), .. ClientOptions]) is { Exit: 0 } answer
            ? JsonSerializer.Deserialize(answer.Output, ApiJson.Default.ClusterStatus)
            : null;

    public ClusterStatus WaitFor(Predicate<ClusterStatus> condition, int askedNode = 0)
    {
        ClusterStatus? status = null;
        bool Holds()
        {
            status = Status(askedNode);
            return status is not null && condition(status);
        }
        Running.WaitUntil(Holds, () => Logs, 100);
        return status!;
    }

    /// <summary>Returns the master's index.</summary>
    public int WaitForMembers(int count, int askedNode = 0)
    {
        ClusterStatus status = WaitFor(
            seen =>
                seen.Nodes.Length == count
                && seen.Nodes.All(node => node.State == "up")
                && seen.Nodes.Count(node => node.Master) == 1,
            askedNode
        );
        return Enumerable
            .Range(0, size)
            .Single(node => ListenOf(node) == status.Nodes.Single(member => member.Master).Address);
    }

    public void Dispose() => _ever.ForEach(node => node.Dispose());
}
