using System.CommandLine;
using Pilm.Cli.Http;
using Pilm.Cli.Results;
using Pilm.Cli.Runs;

namespace Pilm.Cli.Commands;

internal static class SolveCommand
{
    public static Command Create(Invocation context)
    {
        var (input, settings, outputs, cluster) = (
            new InputArguments(),
            new SettingsOptions(),
            new OutputOptions(),
            new ClusterOptions(required: false)
        );
        Option<string> folder = Options.Text(
            "--out",
            "DIR",
            "The folder for the results and the checkpoints. Required, unless --detach is given."
        );
        Option<bool> overwrite = Options.Flag(
            "--overwrite",
            "Replace an unfinished run, or other files, in the output folder."
        );
        Option<string> name = Options.Text(
            "--name",
            "NAME",
            "The run's name on the cluster. Default: made from the input and the options."
        );
        Option<bool> detach = Options.Flag("--detach", "Submit the run to the cluster, print its name and return.");
        Command command = Options.Command(
            "solve",
            "Adjusts a network.",
            "pilm solve samples/village --out out/village",
            [.. input.All, folder, overwrite, .. settings.All, .. outputs.All, .. cluster.All, name, detach]
        );
        command.SetAction(parsed =>
        {
            InputSource source = input.Read(parsed);
            var request = new SolveRequest(
                source,
                settings.Read(parsed, source.IsBundle()),
                outputs.Apply(parsed, OutputChoice.Default)
            );
            string? runName = parsed.GetValue(name) is { } given ? ClusterOptions.CheckName(given) : null;
            request.Input.CheckExists();
            using ClusterClient? client = cluster.Connect(parsed, context);
            if (client is null && (runName is not null || parsed.GetValue(detach)))
                throw new InputException("--name and --detach need --cluster.");
            RemoteRun? remote = client is null ? null : new RemoteRun(client, context);
            if (parsed.GetValue(detach))
            {
                runName = remote!.Submit(request, runName).Name;
                context.Screen.Note(
                    $"Fetch its results with: {remote.ResumeCommand(runName, parsed.GetValue(folder) ?? "DIR")}"
                );
                context.Screen.Output.WriteLine(runName);
                return ExitCode.Success;
            }

            using var run = RunFolder.ForNewRun(
                parsed.GetValue(folder) ?? throw new InputException("--out is required."),
                request.Input.Path,
                parsed.GetValue(overwrite)
            );
            if (remote is null)
                return new EmbeddedRun(run, outputs.Threads(parsed), context).Solve(request);
            var (submitted, job) = remote.Submit(request, runName);
            return remote.Attach(submitted, job, run, _ => request.Outputs);
        });
        return command;
    }
}
