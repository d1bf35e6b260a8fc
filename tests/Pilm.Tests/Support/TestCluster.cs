using System.Globalization;
using System.Text.Json;
using Pilm.Cli.Http;

namespace Pilm.Tests.Support;

/// <summary>Nodes as real processes on loopback. All of their logs are kept, those of dead ones too.</summary>
internal sealed class TestCluster(string store, int size = 3, params string[] nodeOptions) : IDisposable
{
    private readonly int[] _httpPorts = FreePorts(size);
    private readonly Running?[] _nodes = new Running?[size];
    private readonly List<Running> _ever = [];

    /// <summary>For a node whose patience a test would otherwise wait out. The store's clock keeps real time.</summary>
    public static (string Name, string Value) FastClock => ("PILM_TEST_CLOCK_RATE", "3");

    public int[] ListenPorts { get; init; } = FreePorts(size);

    /// <summary>What a client needs besides the addresses.</summary>
    public string[] ClientOptions { get; init; } = [];

    public string[] Client =>
        ["--cluster", string.Join(',', Enumerable.Range(0, size).Select(HttpOf)), .. ClientOptions];

    public string Logs => string.Join("\n----\n", _ever.Select(node => node.Errors));

    public Running this[int node] => _nodes[node]!;

    public string ListenOf(int node) => $"127.0.0.1:{ListenPorts[node]}";

    public string HttpOf(int node) => $"127.0.0.1:{_httpPorts[node]}";

    public TestCluster Start(params int[] nodes)
    {
        Array.ForEach(nodes, node => StartWith(node, []));
        return this;
    }

    public void StartWith(int node, string[] options, params (string Name, string Value)[] environment)
    {
        string[] addresses = ["--listen", ListenOf(node), "--http", HttpOf(node), "--seeds", ListenOf(0)];
        string[] arguments = ["node", .. addresses, .. nodeOptions, .. options];
        var running = new Running(Places.Program, arguments, null, [("PILM_STORE", store), .. environment]);
        _nodes[node] = running;
        _ever.Add(running);
    }

    public void WaitForPage(int node, string path, string text) =>
        Running.WaitUntil(
            () => Page(node, path).Contains(text, StringComparison.Ordinal),
            () => $"{Page(node, path)}\n{Logs}",
            100
        );

    public double Metric(int node, string name)
    {
        string line = Page(node, "metrics")
            .Split('\n')
            .Single(line => line.StartsWith($"{name} ", StringComparison.Ordinal));
        return double.Parse(line[name.Length..], CultureInfo.InvariantCulture);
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

    private static int[] FreePorts(int count) => [.. Enumerable.Range(0, count).Select(_ => Running.FreePort())];

    private string Page(int node, string path)
    {
        using var http = new HttpClient();
        using var request = new HttpRequestMessage(HttpMethod.Get, $"http://{HttpOf(node)}/{path}");
        using HttpResponseMessage answer = http.Send(request);
        using var reader = new StreamReader(answer.Content.ReadAsStream());
        return reader.ReadToEnd();
    }
}
