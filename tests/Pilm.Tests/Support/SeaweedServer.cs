using System.Text.Json.Nodes;
using Pilm.Cluster.Storage;

namespace Pilm.Tests.Support;

/// <summary>A SeaweedFS on loopback with one bucket. It is started when a test first asks for a folder there.</summary>
public sealed class SeaweedServer : IDisposable
{
    public const string KeyId = "pilm-key";
    public const string Secret = "s3cret/+key";

    private const string Identities = $$"""
        { "identities": [{
            "name": "pilm",
            "credentials": [{ "accessKey": "{{KeyId}}", "secretKey": "{{Secret}}" }],
            "actions": ["Read", "Write"]
        }] }
        """;

    private static readonly string[] Services = ["master", "volume", "filer", "s3"];

    private readonly Scratch _scratch = new();
    private readonly HttpClient _filer = new() { DefaultRequestHeaders = { Accept = { new("application/json") } } };
    private readonly Dictionary<string, int> _ports = Services.ToDictionary(name => name, _ => Running.FreePort());
    private readonly Dictionary<string, int> _grpcPorts = Services.ToDictionary(name => name, _ => Running.FreePort());
    private Running? _process;

    public int Port => _ports["s3"];

    public int TlsPort { get; } = Running.FreePort();

    public string AuthorityFile => _scratch["ca.pem"];

    /// <summary>Returns its address, with the keys.</summary>
    public string NewFolder()
    {
        if (_process is null)
            Start();
        return AddressOf(Guid.NewGuid().ToString("N"));
    }

    /// <summary>The names of the objects in a folder, as the server itself lists them.</summary>
    public string[] Objects(string address)
    {
        JsonNode? listing = JsonNode.Parse(Ask(HttpMethod.Get, $"{new Uri(address).AbsolutePath}/?limit=100000"));
        return
        [
            .. (listing?["Entries"]?.AsArray() ?? []).Select(entry => Path.GetFileName((string)entry!["FullPath"]!)),
        ];
    }

    public void Dispose()
    {
        _process?.Dispose();
        _filer.Dispose();
        _scratch.Dispose();

        // No option moves these.
        foreach (var (service, port) in _grpcPorts.Where(_ => _process is not null))
            File.Delete($"/tmp/seaweedfs-{service}-grpc-{port}.sock");
    }

    private string AddressOf(string folder) =>
        $"http://{KeyId}:{Uri.EscapeDataString(Secret)}@127.0.0.1:{Port}/pilm/{folder}";

    private void Start()
    {
        Outcome.Of("certs", "--hosts", "127.0.0.1", "--out", _scratch.Path).Expect(0);
        string[] arguments =
        [
            .. "server -dir=. -ip=127.0.0.1 -ip.bind=127.0.0.1 -master.telemetry=false -master.peers=none".Split(' '),
            .. "-master.volumeSizeLimitMB=64 -volume.max=100 -volume.minFreeSpace=0 -filer.localSocket=filer".Split(
                ' '
            ),
            .. "-s3 -s3.port.iceberg=0 -s3.localSocket=s3".Split(' '),
            .. "-s3.cert.file=node-127.0.0.1.pem -s3.key.file=node-127.0.0.1.pem".Split(' '),
            $"-s3.port.https={TlsPort}",
            $"-s3.config={_scratch.Write("identities.json", Identities)}",
            .. Services.Select(service => $"-{service}.port={_ports[service]}"),
            .. Services.Select(service => $"-{service}.port.grpc={_grpcPorts[service]}"),
        ];
        _process = new Running(Places.SeaweedFs!, arguments, _scratch.Path);
        var bucket = new Bucket(BucketAddress.Parse(AddressOf("first")));
        Running.WaitUntil(TakesObjects, () => _process.Errors, 100);

        bool TakesObjects()
        {
            Assert.False(_process.HasExited, _process.Errors);
            try
            {
                Ask(HttpMethod.Post, "/pilm/");
                bucket.Put("first", [1]);
                return true;
            }
            catch (Exception error) when (error is HttpRequestException or StoreUnavailableException)
            {
                return false;
            }
        }
    }

    private string Ask(HttpMethod method, string path)
    {
        using var request = new HttpRequestMessage(method, $"http://127.0.0.1:{_ports["filer"]}/buckets{path}");
        using HttpResponseMessage answer = _filer.Send(request);
        using var reader = new StreamReader(answer.Content.ReadAsStream());
        return reader.ReadToEnd() is [_, ..] text ? text : "null";
    }
}
