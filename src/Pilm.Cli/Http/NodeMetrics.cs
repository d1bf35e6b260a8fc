using Microsoft.AspNetCore.Http;
using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Prometheus;

namespace Pilm.Cli.Http;

/// <summary>Prometheus metrics, gathered afresh for each scrape so that a removed run leaves none behind.</summary>
internal sealed class NodeMetrics(ClusterNode node, StatusBoard board)
{
    public async Task WriteAsync(HttpContext context)
    {
        ClusterStatus status = await board.ReadAsync();
        CollectorRegistry registry = Metrics.NewCustomRegistry();
        MetricFactory metrics = Metrics.WithCustomRegistry(registry);
        AddNode(metrics, status);
        AddTraffic(metrics);
        AddRuns(metrics, status.Runs);
        context.Response.ContentType = PrometheusConstants.TextContentTypeWithVersionAndEncoding;
        await registry.CollectAndExportAsTextAsync(context.Response.Body, context.RequestAborted);
    }

    private void AddNode(MetricFactory metrics, ClusterStatus status)
    {
        bool isMaster = node.Actors?.Context.IsMaster == true;
        int loadedWorkers = node.Actors?.Context.Workers.Count ?? 0;
        int membersUp = status.Nodes.Count(member => member.State == "up");
        metrics.CreateGauge("pilm_master", "1 on the node that is the master.").Set(isMaster ? 1 : 0);
        metrics.CreateGauge("pilm_blocks", "Blocks and agents loaded on this node.").Set(loadedWorkers);
        metrics.CreateGauge("pilm_members_up", "Members that are up, as this node sees them.").Set(membersUp);
        metrics
            .CreateGauge("pilm_store_up", "1 while the store answers and has room.")
            .Set(status.Store == ClusterStatus.StoreUp ? 1 : 0);
        metrics.CreateGauge("pilm_memory_bytes", "This process's working set.").Set(Environment.WorkingSet);
        if (node.Settings.Identity is { } identity)
            metrics
                .CreateGauge("pilm_certificate_expiry_seconds", "When the certificate ends, since 1970.")
                .Set(new DateTimeOffset(identity.Expiry).ToUnixTimeSeconds());

        Gauge waiting = metrics.CreateGauge(
            "pilm_waiting",
            "1 for each cause that keeps this node from working.",
            "cause"
        );
        foreach (string cause in Names.All<WaitCause>())
            waiting.WithLabels(cause).Set(status.Waits.Any(wait => wait.Cause == cause) ? 1 : 0);
    }

    private static void AddTraffic(MetricFactory metrics)
    {
        var (parts, bytes, largest) = WireTraffic.Totals;
        metrics.CreateCounter("pilm_sent_messages_total", "Solver messages sent to other nodes.").IncTo(parts);
        metrics.CreateCounter("pilm_sent_bytes_total", "Their bytes.").IncTo(bytes);
        metrics.CreateGauge("pilm_largest_message_bytes", "The largest of them.").Set(largest);
    }

    private static void AddRuns(MetricFactory metrics, RunStatus[] runs)
    {
        foreach (var (state, count) in runs.CountBy(run => run.State))
            metrics.CreateGauge("pilm_runs", "Runs in the store.", "state").WithLabels(state).Set(count);
        foreach (RunStatus run in runs.Where(run => run.IsOpen))
        {
            IGauge RunGauge(string name, string help) => metrics.CreateGauge(name, help, "run").WithLabels(run.Name);
            RunGauge("pilm_run_iteration", "The last stored iteration.").Set(run.Iteration);
            RunGauge("pilm_run_cost", "The cost there.").Set(run.Cost ?? double.NaN);
            RunGauge("pilm_run_recoveries", "Recoveries so far.").Set(run.Recoveries);
            if (run.WaitsFor is { } cause)
                metrics
                    .CreateGauge("pilm_run_waiting", "1 while the run waits.", "run", "cause")
                    .WithLabels(run.Name, cause)
                    .Set(1);
        }
    }
}
