using System.Net;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Nodes;
using Endpoint = Pilm.Cluster.Nodes.Endpoint;
using Reply = Microsoft.AspNetCore.Http.Results;

namespace Pilm.Cli.Http;

/// <summary>A node's HTTP interface: the listener, and the checks that every request passes.</summary>
internal static class NodeServer
{
    // These tell nothing about any run, and probes and browsers cannot send a token with them.
    private static readonly string[] OpenPaths = ["/healthz", "/readyz", "/"];

    public static WebApplication Build(ClusterNode node, HttpSettings http, StatusBoard board)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, OwnLifetime>();
        builder
            .WebHost.UseKestrelCore()
            .UseKestrelHttpsConfiguration()
            .ConfigureKestrel(kestrel =>
            {
                (kestrel.AddServerHeader, kestrel.Limits.MaxRequestBodySize) = (false, http.UploadLimitBytes);
                foreach (IPAddress address in AddressesOf(http.Endpoint))
                {
                    kestrel.Listen(address, http.Endpoint.Port, listener =>
                    {
                        if (node.Settings.Identity is { } identity)
                            listener.UseHttps(identity.Certificate);
                    });
                }
            });

        WebApplication app = builder.Build();
        app.Use((context, next) => Guard(context, next, http));
        var page = new Lazy<byte[]>(Reports.LivePage.Build);
        app.MapGet("/", () => Reply.Bytes(page.Value, "text/html; charset=utf-8"));
        app.MapGet("/healthz", () => "alive\n");
        app.MapGet("/readyz", () =>
            node.Actors is { IsUp: true } && board.IsStoreUp
                ? Reply.Text("ready\n")
                : Reply.Text("not ready\n", statusCode: 503)
        );
        app.MapGet("/metrics", new NodeMetrics(node, board).WriteAsync);
        app.MapGet("/api/v1/status", async () => Reply.Json(await board.ReadAsync(), ApiJson.Default.ClusterStatus));
        new RunRoutes(node.Store).Map(app);
        return app;
    }

    public static IResult Refuse(int status, string reason) =>
        Reply.Json(new Refusal(reason), ApiJson.Default.Refusal, statusCode: status);

    private static IPAddress[] AddressesOf(Endpoint endpoint) =>
        endpoint.Host == "localhost" ? [IPAddress.Loopback]
        : IPAddress.TryParse(endpoint.Host, out IPAddress? address) ? [address]
        : Dns.GetHostAddresses(endpoint.Host);

    private static async Task Guard(HttpContext context, RequestDelegate next, HttpSettings http)
    {
        context.Response.Headers.XContentTypeOptions = "nosniff";
        IResult? refusal = Objection(context.Request, http);
        try
        {
            if (refusal is null)
                await next(context);
        }
        catch (Exception error)
            when (!context.Response.HasStarted
                && error is StoreUnavailableException or BadHttpRequestException or InvalidDataException
            )
        {
            refusal = error switch
            {
                StoreUnavailableException => Refuse(503, "The store is away. The runs wait for it."),
                BadHttpRequestException { StatusCode: 413 } => Refuse(
                    413,
                    $"The upload is larger than this node's limit of {http.UploadLimitBytes >> 20} MB (--max-upload)."
                ),
                _ => Refuse(400, error.Message),
            };
        }
        if (refusal is not null)
            await refusal.ExecuteAsync(context);
    }

    private static IResult? Objection(HttpRequest request, HttpSettings http)
    {
        if (http.Token is { } token)
        {
            bool matches = CryptographicOperations.FixedTimeEquals(
                Digest(request.Headers.Authorization.ToString()),
                Digest($"Bearer {token}")
            );
            if (matches || OpenPaths.Contains(request.Path.Value))
                return null;
            request.HttpContext.Response.Headers.WWWAuthenticate = "Bearer";
            return Refuse(401, "The token is missing or wrong. Give it with --token-file or PILM_TOKEN.");
        }

        // Without a token, a web page open on this machine must not be able to reach the node.
        bool isRebound = http.Endpoint.IsLoopback && !new Endpoint(request.Host.Host, 0).IsLoopback;
        bool isForeign = request.Headers.Origin is [{ } origin] && origin != $"{request.Scheme}://{request.Host}";
        return isRebound || isForeign ? Refuse(403, "Requests from other sites are refused.") : null;

        static byte[] Digest(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
    }

    // The node leaves the cluster before it stops serving, so the host must not act on signals by itself.
    private sealed class OwnLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
