using System.Diagnostics;
using System.Net;
using System.Net.Http.Headers;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Pilm.Cluster.Nodes;
using Pilm.Cluster.Wire;
using Pilm.Methods;
using Pilm.Model;

namespace Pilm.Cli.Http;

/// <summary>Talks to whichever listed node answers. It is no member of the cluster, and nothing depends on it staying.</summary>
internal sealed class ClusterClient(Uri[] nodes, string? token, X509Certificate2? authority, Invocation context)
    : IDisposable
{
    private static readonly TimeSpan AnswerTimeout = TimeSpan.FromSeconds(8),
        FirstContactPatience = TimeSpan.FromSeconds(5),
        Patience = TimeSpan.FromMinutes(10);

    private readonly HttpClient _http = new(
        new SocketsHttpHandler
        {
            ConnectTimeout = TimeSpan.FromSeconds(3),
            AllowAutoRedirect = false,
            UseProxy = !nodes.All(node => node.IsLoopback),
            SslOptions = { CertificateChainPolicy = authority is null ? null : Certificates.Trusting(authority) },
        }
    )
    {
        Timeout = Timeout.InfiniteTimeSpan,
        DefaultRequestHeaders =
        {
            Authorization = token is null ? null : new AuthenticationHeaderValue("Bearer", token),
        },
    };

    private int _current;
    private bool _hasBeenAnswered;

    /// <summary>The options that reach this cluster again.</summary>
    public required string Arguments { get; init; }

    public static string NameTaken(string name) =>
        $"A different run is already named {name}. Choose another --name, or delete that run with pilm remove.";

    public ClusterStatus Status() => Read(Send(HttpMethod.Get, "status"), ApiJson.Default.ClusterStatus);

    /// <summary>With the iterations after the given one. Null if there is no such run.</summary>
    public RunDetail? Find(string name, int after = int.MaxValue) =>
        Send(HttpMethod.Get, $"runs/{name}?after={after}") is { } body ? Read(body, ApiJson.Default.RunDetail) : null;

    public RunDetail Submit(string name, Job job, long length, RunSettings settings, string outputs) =>
        Read(
            Send(
                HttpMethod.Put,
                $"runs/{name}?format={job.Format}&{Query(settings)}&outputs={Uri.EscapeDataString(outputs)}",
                progress => new JobContent(job, length, progress)
            ),
            ApiJson.Default.RunDetail
        );

    public void Cancel(string name) => Require(Send(HttpMethod.Post, $"runs/{name}/cancel"), name);

    public void Continue(string name, RunSettings limits) =>
        Require(Send(HttpMethod.Post, $"runs/{name}/continue?{Query(limits)}"), name);

    public void Remove(string name) => Require(Send(HttpMethod.Delete, $"runs/{name}"), name);

    /// <summary>The run's "input" or "result".</summary>
    public MemoryStream Download(string name, string part) =>
        Require(Send(HttpMethod.Get, $"runs/{name}/{part}"), name);

    public void Dispose() => _http.Dispose();

    public static T Require<T>(T? found, string name)
        where T : class => found ?? throw new InputException($"The cluster has no run named {name}.");

    private static string Query(RunSettings settings) =>
        $"settings={Uri.EscapeDataString(SettingsFormat.Write(settings))}";

    private static T Read<T>(MemoryStream? body, JsonTypeInfo<T> type)
    {
        try
        {
            return JsonSerializer.Deserialize(body ?? throw new JsonException(), type) ?? throw new JsonException();
        }
        catch (JsonException)
        {
            throw new IOException(
                "That address does not answer like a pilm node. --cluster takes the nodes' --http addresses."
            );
        }
    }

    // Null for 404. Once a node has answered, silence is taken for a restart, and waited out.
    private MemoryStream? Send(HttpMethod method, string path, Func<Action, HttpContent>? content = null)
    {
        var waited = Stopwatch.StartNew();
        string? reported = null;
        for (int failures = 1; ; failures++, _current = (_current + 1) % nodes.Length)
        {
            string trouble;
            try
            {
                var (status, body) = SendAsync(method, new Uri(nodes[_current], $"api/v1/{path}"), content)
                    .GetAwaiter()
                    .GetResult();
                _hasBeenAnswered = true;
                if (status is HttpStatusCode.OK or HttpStatusCode.NotFound)
                    return status == HttpStatusCode.OK ? body : null;
                trouble =
                    body.Length > 0
                        ? Read(body, ApiJson.Default.Refusal).Error
                        : $"{nodes[_current]} answered with status {(int)status}.";
                if (status < HttpStatusCode.InternalServerError)
                    throw new InputException(trouble);
                if (status == HttpStatusCode.ServiceUnavailable)
                    waited.Restart();
            }
            catch (Exception error)
                when (error
                        is HttpRequestException
                            or HttpIOException
                            or OperationCanceledException
                            or IOException { InnerException: not null }
                )
            {
                context.Interrupted.ThrowIfCancellationRequested();
                if (error.InnerException is AuthenticationException && !_hasBeenAnswered && failures >= nodes.Length)
                    throw new InputException(
                        $"The certificate of {nodes[_current]} is not trusted. Give the cluster's --ca, and use a name that the certificate holds. {error.InnerException.Message}"
                    );
                trouble = "No node answers.";
            }

            if (failures % nodes.Length != 0)
                continue;
            if (waited.Elapsed > (_hasBeenAnswered ? Patience : FirstContactPatience))
                throw new IOException($"{trouble} Tried {string.Join(", ", nodes.AsEnumerable())}.");
            if (trouble != reported)
                context.Screen.Progress($"waiting: {reported = trouble}");
            Task.Delay(500, context.Interrupted).GetAwaiter().GetResult();
        }
    }

    // The timeout counts silence, not the whole transfer, so a frozen node is left quickly and a long upload is not.
    private async Task<(HttpStatusCode, MemoryStream)> SendAsync(
        HttpMethod method,
        Uri uri,
        Func<Action, HttpContent>? content
    )
    {
        using var silence = CancellationTokenSource.CreateLinkedTokenSource(context.Interrupted);
        void Progress() => silence.CancelAfter(AnswerTimeout);
        Progress();
        using var request = new HttpRequestMessage(method, uri)
        {
            Content = content?.Invoke(Progress),
            Headers = { ExpectContinue = content is not null },
        };
        using HttpResponseMessage response = await _http.SendAsync(
            request,
            HttpCompletionOption.ResponseHeadersRead,
            silence.Token
        );
        using Stream stream = await response.Content.ReadAsStreamAsync(silence.Token);
        var (body, buffer) = (new MemoryStream(), new byte[1 << 16]);
        for (int count; (count = await stream.ReadAsync(buffer, silence.Token)) > 0; Progress())
            body.Write(buffer, 0, count);
        body.Position = 0;
        return (response.StatusCode, body);
    }
}
