using System.CommandLine;
using Pilm.Cli.Http;

namespace Pilm.Cli.Commands;

/// <summary>The commands that act on one run of a cluster.</summary>
internal static class RunCommands
{
    public static Command Cancel(Invocation context) =>
        OnRun(
            context,
            "cancel",
            "Stops a run on a cluster after its current iteration. Its checkpoints stay.",
            CancelRun
        );

    public static Command Remove(Invocation context) =>
        OnRun(
            context,
            "remove",
            "Deletes a run that has ended from the cluster's store, with its input and result.",
            RemoveRun
        );

    private static string CancelRun(ClusterClient client, string name)
    {
        RunStatus run = client.Get(name).Run;
        client.Cancel(name);
        return run.IsOpen
            ? $"The run {name} stops after its current iteration."
            : $"The run {name} has already ended: {run.State}.";
    }

    private static string RemoveRun(ClusterClient client, string name)
    {
        client.Remove(name);
        return $"Removed the run {name}.";
    }

    // The action returns what to tell the user.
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
            string runName = ClusterOptions.CheckName(parsed.GetValue(name)!);
            string outcome = act(client, runName);
            context.Screen.Note(outcome);
            return ExitCode.Success;
        });
        return command;
    }
}
