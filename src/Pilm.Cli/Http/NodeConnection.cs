using System.Diagnostics;
using System.Net;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Pilm.Cluster.Actors;

namespace Pilm.Cli.Http;

/// <summary>Sends each request to whichever listed node answers, failing over and retrying as needed.</summary>
internal sealed class NodeConnection(Uri[] nodes, string? token, X509Certificate2? authority, Invocation context)
    : IDisposable
{
    private const string NoNode = "does not answer like a pilm node. --cluster takes the nodes' --http addresses.";

    // Before any answer the addresses are probably wrong. After one, silence is taken for a restart, and waited out.
    private static readonly TimeSpan FirstContactTimeout = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan OutageTimeout = TimeSpan.FromMinutes(10);

    private static readonly Backoff PauseBetweenRounds = new(TimeSpan.FromSeconds(0.5), TimeSpan.FromSeconds(4));

    // Any other node will do if the master is slow to say so.
    private static readonly TimeSpan MasterSearchTimeout = TimeSpan.FromSeconds(1);

    private readonly NodeRequests _requests = NodeRequests.To(nodes, token, authority);
    private int _current;
    private bool _hasBeenAnswered;

    /// <summary>From the least hopeful to the most.</summary>
    private enum Outlook
    {
        /// <summary>The node has said why not, and will say so again.</summary>
        Lasting,

        Silent,

        /// <summary>The node is alive, and waits for its store.</summary>
        Passing,
    }

    /// <summary>Closes the body.</summary>
    public static T ReadJson<T>(Stream? body, JsonTypeInfo<T> type) =>
        TryReadJson(body, type) ?? throw new IOException($"That address {NoNode}");

    /// <summary>
    /// Turns to the master's node if it is among those listed, since that has room for a whole network. Any trouble is
    /// left for the next request to report.
    /// </summary>
    public async Task PreferMasterAsync()
    {
        Task<bool> IsMasterAsync(Uri node) =>
            _requests.SaysYesAsync(new Uri(node, "api/v1/master"), MasterSearchTimeout);
        bool[] isMaster = await Task.WhenAll(nodes.Select(IsMasterAsync));
        _current = Math.Max(0, Array.IndexOf(isMaster, true));
    }

    /// <summary>The body of the answer, or null for 404.</summary>
    public Stream? Send(Call call)
    {
        var outage = Stopwatch.StartNew();
        string? reported = null;
        for (int round = 1; ; round++)
        {
            List<Setback> setbacks = [];
            for (int tried = 0; tried < nodes.Length; tried++)
            {
                if (TrySend(call, out Stream? body) is not { } setback)
                    return body;
                setbacks.Add(setback);
                _current = (_current + 1) % nodes.Length;
            }

            Setback best = setbacks.MaxBy(setback => setback.Outlook)!;
            if (!_hasBeenAnswered && setbacks.Find(setback => setback.IsDistrust) is { } distrust)
                throw new InputException(distrust.Reason);
            if (best.Outlook == Outlook.Lasting)
                throw new IOException(best.Reason);
            if (best.Outlook == Outlook.Passing && call.OutlastsStore)
                outage.Restart();
            if (outage.Elapsed > (_hasBeenAnswered ? OutageTimeout : FirstContactTimeout))
                throw new IOException($"{best.Reason} Tried {string.Join(", ", nodes.AsEnumerable())}.");

            if (best.Reason != reported)
                context.Screen.Progress($"waiting: {best.Reason}");
            reported = best.Reason;
            Task.Delay(PauseBetweenRounds.After(round), context.Interrupted).GetAwaiter().GetResult();
        }
    }

    public void Dispose() => _requests.Dispose();

    private static T? TryReadJson<T>(Stream? body, JsonTypeInfo<T> type)
    {
        try
        {
            using (body)
                return body is null ? default : JsonSerializer.Deserialize(body, type);
        }
        catch (JsonException)
        {
            return default;
        }
    }

    // Null if the current node has given its answer.
    private Setback? TrySend(Call call, out Stream? body)
    {
        Uri node = nodes[_current];
        body = null;
        try
        {
            Answer answer = _requests.SendAsync(node, call, context.Interrupted).GetAwaiter().GetResult();
            if (answer is { Status: HttpStatusCode.OK or HttpStatusCode.NotFound, IsForeign: false })
            {
                _hasBeenAnswered = true;
                body = answer.Status == HttpStatusCode.OK ? answer.Body : null;
                return null;
            }
            return Interpret(answer, node);
        }
        catch (Exception error) when (NodeRequests.IsTransportFailure(error))
        {
            context.Interrupted.ThrowIfCancellationRequested();
            if (error.InnerException is not AuthenticationException cause)
                return new Setback(Outlook.Silent, "No node answers.");
            string advice = "Give the cluster's --ca, and use a name that the certificate holds.";
            return new Setback(Outlook.Silent, $"The certificate of {node} is not trusted. {advice} {cause.Message}")
            {
                IsDistrust = true,
            };
        }
    }

    private Setback Interpret(Answer answer, Uri node)
    {
        // A proxy in front of a node that is restarting answers in its own way.
        if (TryReadJson(answer.Body, ApiJson.Default.ErrorBody)?.Error is not { } reason)
            return new Setback(Outlook.Silent, $"{node}, with status {(int)answer.Status}, {NoNode}");

        _hasBeenAnswered = true;
        return answer.Status switch
        {
            < HttpStatusCode.InternalServerError => throw new InputException(reason),
            // All nodes share the store, and each try would fill it once more.
            HttpStatusCode.InsufficientStorage => throw new IOException(reason),
            HttpStatusCode.InternalServerError => new Setback(Outlook.Lasting, reason),
            _ => new Setback(Outlook.Passing, reason),
        };
    }

    private sealed record Setback(Outlook Outlook, string Reason)
    {
        public bool IsDistrust { get; init; }
    }
}
