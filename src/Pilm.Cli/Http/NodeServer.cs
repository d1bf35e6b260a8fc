using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;
using Pilm.Reports;
using Reply = Microsoft.AspNetCore.Http.Results;

namespace Pilm.Cli.Http;

/// <summary>A node's HTTP interface: the listener and its routes.</summary>
internal static class NodeServer
{
    public static WebApplication Build(ClusterNode node, HttpSettings http, StatusBoard board)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, OwnLifetime>();
        builder.WebHost.UseKestrelCore().UseKestrelHttpsConfiguration();
        builder.WebHost.ConfigureKestrel(kestrel => Listen(kestrel, http, node.Settings.Identity));

        WebApplication app = builder.Build();
        app.Use(new RequestGuard(http, node.Settings.Log).InvokeAsync);
        var page = new Lazy<byte[]>(LivePage.Build);
        app.MapGet("/", () => Reply.Bytes(page.Value, "text/html; charset=utf-8"));
        app.MapGet("/healthz", () => "alive\n");
        app.MapGet("/readyz", () => Readiness(board.Last));
        app.MapGet("/metrics", new NodeMetrics(node, board).WriteAsync);
        app.MapGet("/api/v1/status", async () => Reply.Json(await board.ReadAsync(), ApiJson.Default.ClusterStatus));
        app.MapGet("/api/v1/master", () => node.IsMaster ? Reply.Ok() : Reply.NotFound());
        new RunRoutes(node.Settings, node.Store).Map(app);
        return app;
    }

    private static void Listen(KestrelServerOptions kestrel, HttpSettings http, NodeIdentity? identity)
    {
        kestrel.AddServerHeader = false;
        kestrel.Limits.MaxRequestBodySize = http.MaxUploadBytes;
        foreach (IPAddress address in AddressesOf(http.Endpoint.Host))
        {
            kestrel.Listen(address, http.Endpoint.Port, listener =>
            {
                if (identity is not null)
                    listener.UseHttps(identity.Certificate);
            });
        }
    }

    private static IPAddress[] AddressesOf(string host)
    {
        if (host == "localhost")
            return [IPAddress.Loopback];
        return IPAddress.TryParse(host, out IPAddress? address) ? [address] : Dns.GetHostAddresses(host);
    }

    // It needs no token, so it gives causes only, and no name of a run or a machine. One run's wait stops no other.
    private static IResult Readiness(ClusterStatus overview)
    {
        bool isReady = overview.Waits.Length == 0;
        IEnumerable<string> ofNode = overview.Waits.Select(wait => $"this node waits for: {wait.Cause}");
        IEnumerable<string> ofRuns = overview
            .Runs.Where(run => run.WaitsFor is not null && run.WaitsFor != Names.Of(WaitCause.Turn))
            .Select(run => $"a run waits for: {run.WaitsFor}");
        string[] lines = [isReady ? "ready" : "not ready", .. ofNode.Union(ofRuns)];
        int status = isReady ? StatusCodes.Status200OK : StatusCodes.Status503ServiceUnavailable;
        return Reply.Text(string.Join('\n', lines) + "\n", statusCode: status);
    }

    // The node leaves the cluster before it stops serving, so the host must not act on signals by itself.
    private sealed class OwnLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
