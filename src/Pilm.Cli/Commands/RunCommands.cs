using System.CommandLine;
using Pilm.Cli.Http;
using Pilm.Cluster.Storage;

namespace Pilm.Cli.Commands;

/// <summary>The commands that act on one run of a cluster.</summary>
internal sealed class RunCommands(Options options, Invocation context)
{
    private readonly Argument<string> _name = options.Argument("NAME", "The run.");
    private readonly ClusterOptions _cluster = new(options, required: true);

    public static Command Cancel(Invocation context) =>
        Options.Command(
            "cancel",
            "Stops a run on a cluster after its current iteration. Its checkpoints stay.",
            "pilm cancel north --cluster http://127.0.0.1:8051",
            options => new RunCommands(options, context).CancelRun
        );

    public static Command Remove(Invocation context) =>
        Options.Command(
            "remove",
            "Deletes a run that has ended or been cancelled from the cluster's store, with its input and result.",
            "pilm remove north --cluster http://127.0.0.1:8051",
            options =>
            {
                var commands = new RunCommands(options, context);
                Option<bool> force = options.Flag("--force", "Cancel the run first if it has not ended.");
                return parsed => commands.RemoveRun(parsed, parsed.GetValue(force));
            }
        );

    private int CancelRun(ParseResult parsed)
    {
        using ClusterClient client = _cluster.Connect(parsed, context)!;
        RunDetail detail = client.Get(ClusterOptions.CheckName(parsed.GetValue(_name)!));
        client.Cancel(detail.Key);
        string outcome = detail.Run switch
        {
            { IsOpen: false } => $"has already ended: {detail.Run.State}",
            { State: RunRecord.Running } => "stops after its current iteration",
            _ => "is cancelled",
        };
        context.Screen.Note($"The run {detail.Run.Name} {outcome}.");
        return ExitCode.Success;
    }

    private int RemoveRun(ParseResult parsed, bool cancelsFirst)
    {
        using ClusterClient client = _cluster.Connect(parsed, context)!;
        RunKey run = client.Get(ClusterOptions.CheckName(parsed.GetValue(_name)!)).Key;
        if (cancelsFirst)
            client.Cancel(run);
        client.Remove(run);
        context.Screen.Note($"Removed the run {run.Name}.");
        return ExitCode.Success;
    }
}
