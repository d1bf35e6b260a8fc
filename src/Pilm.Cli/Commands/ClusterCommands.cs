using System.CommandLine;
using System.Text.Json;
using Pilm.Cli.Http;

namespace Pilm.Cli.Commands;

/// <summary>status, cancel and remove.</summary>
internal static class ClusterCommands
{
    public static Command Status(Invocation context)
    {
        var cluster = new ClusterOptions(required: true);
        var name = new Argument<string?>("NAME")
        {
            Description = "Show this run alone.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        Option<bool> json = Options.Flag("--json", "Print one JSON object.");
        Command command = Options.Command(
            "status",
            "Shows a cluster's nodes and runs.",
            "pilm status --cluster http://127.0.0.1:8051",
            [name, .. cluster.All, json]
        );
        command.SetAction(parsed =>
        {
            using ClusterClient client = cluster.Connect(parsed, context)!;
            ClusterStatus status = client.Status();
            if (parsed.GetValue(name) is { } wanted)
                status = status with
                {
                    Runs = [ClusterClient.Require(Array.Find(status.Runs, run => run.Name == wanted), wanted)],
                };
            if (parsed.GetValue(json))
            {
                context.Screen.Output.WriteLine(JsonSerializer.Serialize(status, ApiJson.Default.ClusterStatus));
                return ExitCode.Success;
            }

            if (status.Store != "up")
                context.Screen.Warning("The store is away. The runs are shown as last seen.");
            context.Screen.Table([
                ["node", "state", "master", "blocks"],
                .. status.Nodes.Select(node =>
                    new[] { node.Address, node.State, node.Master ? "yes" : "", $"{node.Blocks}" }
                ),
            ]);
            context.Screen.Table([
                ["run", "state", "iteration", "cost", "recoveries", "note"],
                .. status.Runs.Select(run =>
                    new[]
                    {
                        run.Name,
                        run.State,
                        $"{run.Iteration}",
                        $"{run.Cost:G10}",
                        $"{run.Recoveries}",
                        run.Note ?? "",
                    }
                ),
            ]);
            return ExitCode.Success;
        });
        return command;
    }

    public static Command Cancel(Invocation context) =>
        OnRun(
            context,
            "cancel",
            "Stops a run on a cluster after its current iteration. Its checkpoints stay.",
            (client, name) =>
            {
                RunStatus run = ClusterClient.Require(client.Find(name), name).Run;
                client.Cancel(name);
                return run.IsOpen
                    ? $"The run {name} stops after its current iteration."
                    : $"The run {name} has already ended: {run.State}.";
            }
        );

    public static Command Remove(Invocation context) =>
        OnRun(
            context,
            "remove",
            "Deletes a run that has ended from the cluster's store, with its input and result.",
            (client, name) =>
            {
                client.Remove(name);
                return $"Removed the run {name}.";
            }
        );

    private static Command OnRun(
        Invocation context,
        string verb,
        string description,
        Func<ClusterClient, string, string> act
    )
    {
        var cluster = new ClusterOptions(required: true);
        var name = new Argument<string>("NAME") { Description = "The run." };
        Command command = Options.Command(
            verb,
            description,
            $"pilm {verb} north --cluster http://127.0.0.1:8051",
            [name, .. cluster.All]
        );
        command.SetAction(parsed =>
        {
            using ClusterClient client = cluster.Connect(parsed, context)!;
            context.Screen.Note(act(client, ClusterOptions.CheckName(parsed.GetValue(name)!)));
            return ExitCode.Success;
        });
        return command;
    }
}
