using System.CommandLine;
using Pilm.Cli.Http;
using Pilm.Cli.Runs;
using Pilm.Cluster.Wire;

namespace Pilm.Cli.Commands;

internal static class ResumeCommand
{
    public static Command Create(Invocation context)
    {
        var (limits, outputs, cluster) = (new LimitOptions(), new OutputOptions(), new ClusterOptions(required: false));
        var target = new Argument<string>("RUN")
        {
            Description = "The output folder of an embedded run, or with --cluster the run's name.",
        };
        Option<string> folder = Options.Text("--out", "DIR", "With --cluster: the folder for the results.");
        Option<bool> overwrite = Options.Flag(
            "--overwrite",
            "With --cluster: replace an unfinished run, or other files, in that folder."
        );
        Option<bool> reopen = Options.Flag(
            "--continue",
            "With --cluster: start a run again that was cancelled, failed or reached a limit."
        );
        Command command = Options.Command(
            "resume",
            "Continues a run from its last checkpoint, or attaches to one on a cluster, and writes its results.",
            "pilm resume out/village",
            [target, .. limits.All, .. outputs.All, .. cluster.All, folder, overwrite, reopen]
        );
        command.SetAction(parsed =>
        {
            using ClusterClient? client = cluster.Connect(parsed, context);
            if (client is null)
            {
                if (parsed.GetValue(folder) is not null)
                    throw new InputException("--out needs --cluster; an embedded run writes to its own folder.");
                using var own = RunFolder.ForResume(parsed.GetValue(target)!);
                return new EmbeddedRun(own, outputs.Threads(parsed), context).Resume(
                    settings => limits.Apply(parsed, settings),
                    choice => outputs.Apply(parsed, choice)
                );
            }

            string name = ClusterOptions.CheckName(parsed.GetValue(target)!);
            using var run = RunFolder.ForNewRun(
                parsed.GetValue(folder) ?? throw new InputException("--out is required with --cluster."),
                null,
                parsed.GetValue(overwrite)
            );
            RunDetail detail = ClusterClient.Require(client.Find(name), name);
            var stored = SettingsFormat.Read(detail.Settings);
            bool changesLimits = limits.Apply(parsed, stored) != stored;
            if (changesLimits && detail.Run.IsOpen)
                throw new InputException(
                    $"The run {name} is {detail.Run.State}. Its limits can change only once it has ended."
                );
            if (changesLimits || parsed.GetValue(reopen))
                client.Continue(name, limits.Apply(parsed, stored));
            return new RemoteRun(client, context).Attach(name, null, run, choice => outputs.Apply(parsed, choice));
        });
        return command;
    }
}
