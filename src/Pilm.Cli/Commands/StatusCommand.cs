using System.CommandLine;
using System.Text.Json;
using Pilm.Cli.Http;
using Pilm.Cluster.Nodes;

namespace Pilm.Cli.Commands;

internal sealed class StatusCommand(Options options, Invocation context)
{
    private static readonly string[] NodeColumns = ["node", "state", "master", "blocks", "note"];
    private static readonly string[] RunColumns = ["run", "state", "iteration", "cost", "recoveries", "note"];

    private readonly Argument<string> _name = options.Argument("NAME", "Show this run alone.", required: false);
    private readonly ClusterOptions _cluster = new(options, required: true);
    private readonly Option<bool> _json = options.Flag("--json", "Print one JSON object.");

    public static Command Create(Invocation context) =>
        Options.Command(
            "status",
            "Shows a cluster's nodes and runs.",
            "pilm status --cluster http://127.0.0.1:8051",
            options => new StatusCommand(options, context).Run
        );

    private static string[] NodeRow(NodeStatus node) =>
        [node.Address, node.State, node.Master ? "yes" : "", $"{node.Blocks}", node.Note ?? ""];

    private static string[] RunRow(RunStatus run) =>
        [
            run.Name,
            run.Provisional ? "provisional" : run.State,
            $"{run.Iteration}",
            $"{run.Cost:G10}",
            $"{run.Recoveries}",
            run.Note ?? "",
        ];

    private int Run(ParseResult parsed)
    {
        using ClusterClient client = _cluster.Connect(parsed, context)!;
        ClusterStatus status = client.Status();
        if (parsed.GetValue(_name) is { } name)
        {
            RunStatus wanted = Array.Find(status.Runs, run => run.Name == name) ?? throw ClusterClient.NoSuchRun(name);
            status = status with { Runs = [wanted] };
        }

        if (parsed.GetValue(_json))
            context.Screen.Output.WriteLine(JsonSerializer.Serialize(status, ApiJson.Default.ClusterStatus));
        else
            ShowTables(status);
        return ExitCode.Success;
    }

    private void ShowTables(ClusterStatus status)
    {
        foreach (WaitStatus wait in status.Waits)
            context.Screen.Warning(wait.Reason);
        if (status.Store == ClusterStatus.StoreAway)
            context.Screen.Warning("The runs are shown as last seen.");
        context.Screen.Table([NodeColumns, .. status.Nodes.Select(NodeRow)]);
        context.Screen.Table([RunColumns, .. status.Runs.Select(RunRow)]);
    }
}
