using System.Diagnostics;
using System.Net;
using System.Net.Http.Headers;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Pilm.Cluster.Nodes;

namespace Pilm.Cli.Http;

/// <summary>Makes a request's body, which calls <paramref name="onProgress"/> whenever a piece has left.</summary>
internal delegate HttpContent BodyFactory(Action onProgress);

/// <summary>Sends each request to whichever listed node answers, failing over and retrying as needed.</summary>
internal sealed class NodeConnection(Uri[] nodes, string? token, X509Certificate2? authority, Invocation context)
    : IDisposable
{
    private const int BufferBytes = 1 << 16;

    // Both are short, because another node may well answer.
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan SilenceTimeout = TimeSpan.FromSeconds(8);

    // Before any answer the addresses are probably wrong. After one, silence is taken for a restart, and waited out.
    private static readonly TimeSpan FirstContactTimeout = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan OutageTimeout = TimeSpan.FromMinutes(10);

    private static readonly TimeSpan PauseBetweenRounds = TimeSpan.FromMilliseconds(500);

    // Finding the master saves about this much on a large run.
    private static readonly TimeSpan MasterSearchTimeout = TimeSpan.FromSeconds(1);

    private readonly HttpClient _http = CreateClient(nodes, token, authority);
    private int _current;
    private bool _hasBeenAnswered;

    public static T ReadJson<T>(MemoryStream? body, JsonTypeInfo<T> type)
    {
        try
        {
            if (body is not null && JsonSerializer.Deserialize(body, type) is { } value)
                return value;
        }
        catch (JsonException)
        {
            // Reported below, like a missing answer.
        }
        throw new IOException(
            "That address does not answer like a pilm node. --cluster takes the nodes' --http addresses."
        );
    }

    /// <summary>
    /// Turns to the master's node if it is among those listed, which then needs no job and no statistics back from the
    /// store. Any trouble is left for the next request to report.
    /// </summary>
    public async Task PreferMasterAsync()
    {
        using var patience = new CancellationTokenSource(MasterSearchTimeout);
        bool[] isMaster = await Task.WhenAll(nodes.Select(node => IsMasterAsync(node, patience.Token)));
        _current = Math.Max(0, Array.IndexOf(isMaster, true));
    }

    /// <summary>The body of the answer, or null for 404.</summary>
    public MemoryStream? Send(HttpMethod method, string path, BodyFactory? content = null)
    {
        var outage = Stopwatch.StartNew();
        string? reported = null;
        for (int attempt = 1; ; attempt++)
        {
            string trouble;
            try
            {
                var uri = new Uri(nodes[_current], $"api/v1/{path}");
                var (status, body) = SendOnceAsync(method, uri, content).GetAwaiter().GetResult();
                _hasBeenAnswered = true;
                if (status == HttpStatusCode.OK)
                    return body;
                if (status == HttpStatusCode.NotFound)
                    return null;
                trouble = ReasonFor(status, body);
                if (status < HttpStatusCode.InternalServerError)
                    throw new InputException(trouble);

                // The node is alive and waits for its store, for however long that takes.
                if (status == HttpStatusCode.ServiceUnavailable)
                    outage.Restart();
            }
            catch (Exception error) when (IsTransportFailure(error))
            {
                context.Interrupted.ThrowIfCancellationRequested();
                if (!_hasBeenAnswered && attempt >= nodes.Length)
                    ThrowIfUntrusted(error);
                trouble = "No node answers.";
            }

            bool hasTriedAll = attempt % nodes.Length == 0;
            if (hasTriedAll)
            {
                if (outage.Elapsed > (_hasBeenAnswered ? OutageTimeout : FirstContactTimeout))
                    throw new IOException($"{trouble} Tried {string.Join(", ", nodes.AsEnumerable())}.");
                if (trouble != reported)
                    context.Screen.Progress($"waiting: {trouble}");
                reported = trouble;
                Task.Delay(PauseBetweenRounds, context.Interrupted).GetAwaiter().GetResult();
            }
            _current = (_current + 1) % nodes.Length;
        }
    }

    public void Dispose() => _http.Dispose();

    private static HttpClient CreateClient(Uri[] nodes, string? token, X509Certificate2? authority)
    {
        var handler = new SocketsHttpHandler
        {
            ConnectTimeout = ConnectTimeout,
            AllowAutoRedirect = false,
            UseProxy = !nodes.All(node => node.IsLoopback),
        };
        if (authority is not null)
            handler.SslOptions.CertificateChainPolicy = Certificates.Trusting(authority);
        var client = new HttpClient(handler) { Timeout = Timeout.InfiniteTimeSpan };
        if (token is not null)
            client.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Bearer", token);
        return client;
    }

    // An IOException without a cause is our own, from ReadJson.
    private static bool IsTransportFailure(Exception error) =>
        error is HttpRequestException or HttpIOException or OperationCanceledException
        || error is IOException { InnerException: not null };

    private async Task<bool> IsMasterAsync(Uri node, CancellationToken cancellation)
    {
        try
        {
            using HttpResponseMessage response = await _http.GetAsync(new Uri(node, "api/v1/master"), cancellation);
            return response.StatusCode == HttpStatusCode.OK;
        }
        catch (Exception error) when (IsTransportFailure(error))
        {
            return false;
        }
    }

    private string ReasonFor(HttpStatusCode status, MemoryStream body) =>
        body.Length > 0
            ? ReadJson(body, ApiJson.Default.Refusal).Error
            : $"{nodes[_current]} answered with status {(int)status}.";

    private void ThrowIfUntrusted(Exception error)
    {
        if (error.InnerException is not AuthenticationException cause)
            return;
        throw new InputException(
            $"The certificate of {nodes[_current]} is not trusted. "
                + $"Give the cluster's --ca, and use a name that the certificate holds. {cause.Message}"
        );
    }

    // The timeout counts silence, not the whole transfer, so a frozen node is left quickly and a long upload is not.
    private async Task<(HttpStatusCode, MemoryStream)> SendOnceAsync(HttpMethod method, Uri uri, BodyFactory? content)
    {
        using var silence = CancellationTokenSource.CreateLinkedTokenSource(context.Interrupted);
        void RestartTimeout() => silence.CancelAfter(SilenceTimeout);
        RestartTimeout();
        using var request = new HttpRequestMessage(method, uri)
        {
            Content = content?.Invoke(RestartTimeout),
            Headers = { ExpectContinue = content is not null },
        };
        using var response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, silence.Token);
        using Stream stream = await response.Content.ReadAsStreamAsync(silence.Token);

        var body = new MemoryStream(checked((int)(response.Content.Headers.ContentLength ?? 0)));
        var buffer = new byte[BufferBytes];
        while (true)
        {
            int count = await stream.ReadAsync(buffer, silence.Token);
            if (count == 0)
                break;
            body.Write(buffer, 0, count);
            RestartTimeout();
        }
        body.Position = 0;
        return (response.StatusCode, body);
    }
}
