using System.Diagnostics;
using System.Net;
using System.Net.Http.Headers;
using System.Net.Mime;
using System.Security.Cryptography.X509Certificates;
using Pilm.Cluster.Nodes;

namespace Pilm.Cli.Http;

/// <summary>Makes a request's body, which tells <paramref name="onProgress"/> how much of it has left.</summary>
internal delegate HttpContent BodyFactory(Action<long> onProgress);

/// <summary>A whole answer. One that is foreign came from something else than a node, such as a proxy.</summary>
internal sealed record Answer(HttpStatusCode Status, Stream Body, bool IsForeign);

/// <summary>Single requests to single nodes. Each ends when its node falls silent, however long it has taken.</summary>
internal sealed class NodeRequests(HttpClient http) : IDisposable
{
    private const int BufferBytes = 1 << 16;

    // A larger download goes through a file, which spares the memory and has no limit of 2 GB.
    private const int MaxBytesInMemory = 256 << 20;

    // Both are short, because another node may well answer.
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan SilenceTimeout = TimeSpan.FromSeconds(8);

    // A living node bounds its own calls to the store, so a transfer that is silent for this long has been cut.
    private static readonly TimeSpan TransferSilenceTimeout = TimeSpan.FromMinutes(2);

    // On a slow link, even so small an answer waits behind the transfer.
    private static readonly TimeSpan SignOfLifeTimeout = TimeSpan.FromSeconds(5);

    public static NodeRequests To(Uri[] nodes, string? token, X509Certificate2? authority)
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
        return new NodeRequests(client);
    }

    // An IOException without a cause is our own.
    public static bool IsTransportFailure(Exception error) =>
        error is HttpRequestException or HttpIOException or OperationCanceledException
        || error is IOException { InnerException: not null };

    /// <summary>False on any trouble.</summary>
    public async Task<bool> SaysYesAsync(Uri uri, TimeSpan patience)
    {
        using var timeout = new CancellationTokenSource(patience);
        try
        {
            using HttpResponseMessage response = await http.GetAsync(uri, timeout.Token);
            return response.StatusCode == HttpStatusCode.OK;
        }
        catch (Exception error) when (IsTransportFailure(error))
        {
            return false;
        }
    }

    public async Task<Answer> SendAsync(Uri node, Call call, CancellationToken interrupted)
    {
        using var givingUp = CancellationTokenSource.CreateLinkedTokenSource(interrupted);
        long lastHeard = Stopwatch.GetTimestamp();
        Task<Answer> answer = ExchangeAsync(node, call, Hear, givingUp.Token);
        while (await Task.WhenAny(answer, Task.Delay(SilenceTimeout / 4, CancellationToken.None)) != answer)
        {
            if (await HasFallenSilentAsync(node, call, Stopwatch.GetElapsedTime(lastHeard)))
                await givingUp.CancelAsync();
        }
        return await answer;

        void Hear(long bytes)
        {
            lastHeard = Stopwatch.GetTimestamp();
            call.OnProgress?.Invoke(bytes);
        }
    }

    public void Dispose() => http.Dispose();

    private static Stream RoomFor(long length)
    {
        if (length <= MaxBytesInMemory)
            return new MemoryStream((int)length);
        return new FileStream(
            Path.GetTempFileName(),
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.None,
            BufferBytes,
            FileOptions.DeleteOnClose
        );
    }

    // A transfer stands still while its node writes to the store or reads from it, which a slow link makes long.
    private async Task<bool> HasFallenSilentAsync(Uri node, Call call, TimeSpan silence)
    {
        if (silence < SilenceTimeout)
            return false;
        return !call.IsTransfer
            || silence > TransferSilenceTimeout
            || !await SaysYesAsync(new Uri(node, "healthz"), SignOfLifeTimeout);
    }

    private async Task<Answer> ExchangeAsync(
        Uri node,
        Call call,
        Action<long> onProgress,
        CancellationToken cancellation
    )
    {
        using var request = new HttpRequestMessage(call.Method, new Uri(node, $"api/v1/{call.Path}"))
        {
            Content = call.Content?.Invoke(onProgress),
            Headers = { ExpectContinue = call.Content is not null },
        };
        using var response = await http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation);
        using Stream stream = await response.Content.ReadAsStreamAsync(cancellation);

        Stream body =
            response.StatusCode == HttpStatusCode.OK && call.SavedAs is { } path
                ? File.Create(path)
                : RoomFor(response.Content.Headers.ContentLength ?? 0);
        try
        {
            var buffer = new byte[BufferBytes];
            while (await stream.ReadAsync(buffer, cancellation) is int count and > 0)
            {
                body.Write(buffer, 0, count);
                if (call.Content is null)
                    onProgress(body.Position);
            }
        }
        catch
        {
            await body.DisposeAsync();
            throw;
        }
        body.Position = 0;
        string? type = response.Content.Headers.ContentType?.MediaType;
        bool isForeign =
            body.Length > 0 && type is not (MediaTypeNames.Application.Json or MediaTypeNames.Application.Octet);
        return new Answer(response.StatusCode, body, isForeign);
    }
}

/// <summary>A request to the HTTP interface, by its path under /api/v1.</summary>
internal sealed record Call(HttpMethod Method, string Path)
{
    public BodyFactory? Content { get; init; }

    /// <summary>The file that takes the answer's body, in place of memory.</summary>
    public string? SavedAs { get; init; }

    /// <summary>Hears how many bytes of the content have left, or else how many of the answer have come.</summary>
    public Action<long>? OnProgress { get; init; }

    /// <summary>Whether the node may have to move much data for it.</summary>
    public bool IsTransfer { get; init; }

    /// <summary>Whether it waits for as long as a node says that its store is away, as a run does.</summary>
    public bool OutlastsStore { get; init; }
}
