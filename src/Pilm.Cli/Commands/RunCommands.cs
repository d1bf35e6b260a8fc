using System.CommandLine;
using Pilm.Cli.Http;
using Pilm.Cluster.Storage;

namespace Pilm.Cli.Commands;

/// <summary>The commands that act on one run of a cluster.</summary>
internal static class RunCommands
{
    public static Command Cancel(Invocation context) =>
        OnRun(
            context,
            "cancel",
            "Stops a run on a cluster after its current iteration. Its checkpoints stay.",
            (client, name, _) => CancelRun(client, name)
        );

    public static Command Remove(Invocation context)
    {
        Option<bool> force = Options.Flag("--force", "Cancel the run first if it has not ended.");
        Command command = OnRun(
            context,
            "remove",
            "Deletes a run that has ended or been cancelled from the cluster's store, with its input and result.",
            (client, name, parsed) => RemoveRun(client, name, parsed.GetValue(force))
        );
        command.Add(force);
        return command;
    }

    private static string CancelRun(ClusterClient client, string name)
    {
        RunDetail detail = client.Get(name);
        RunStatus run = detail.Run;
        client.Cancel(detail.Key);
        if (!run.IsOpen)
            return $"The run {name} has already ended: {run.State}.";
        return run.State == RunRecord.Running
            ? $"The run {name} stops after its current iteration."
            : $"The run {name} is cancelled.";
    }

    private static string RemoveRun(ClusterClient client, string name, bool cancelsFirst)
    {
        RunKey run = client.Get(name).Key;
        if (cancelsFirst)
            client.Cancel(run);
        client.Remove(run);
        return $"Removed the run {name}.";
    }

    // The action returns what to tell the user.
    private static Command OnRun(
        Invocation context,
        string verb,
        string description,
        Func<ClusterClient, string, ParseResult, string> act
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
            string runName = ClusterOptions.CheckName(parsed.GetValue(name)!);
            string outcome = act(client, runName, parsed);
            context.Screen.Note(outcome);
            return ExitCode.Success;
        });
        return command;
    }
}
