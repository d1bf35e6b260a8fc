using System.CommandLine;
using Pilm.Cli.Results;
using Pilm.Cli.Runs;

namespace Pilm.Cli.Commands;

internal static class SolveCommand
{
    public static Command Create(Invocation context)
    {
        var (input, settings, outputs) = (new InputArguments(), new SettingsOptions(), new OutputOptions());
        Option<string> folder = Options.Text("--out", "DIR", "The folder for the results and the checkpoints.", required: true);
        Option<bool> overwrite = Options.Flag("--overwrite", "Replace an unfinished run, or other files, in the output folder.");
        Command command = Options.Command("solve", "Adjusts a network.", "pilm solve samples/village --out out/village",
            [.. input.All, folder, overwrite, .. settings.All, .. outputs.All]);
        command.SetAction(parsed =>
        {
            var request = new SolveRequest(input.Read(parsed), settings.Read(parsed), outputs.Apply(parsed, OutputChoice.Default));
            request.Input.CheckExists();
            using var run = RunFolder.ForNewRun(parsed.GetValue(folder)!, request.Input.Path, parsed.GetValue(overwrite));
            return new EmbeddedRun(run, outputs.Threads(parsed), context).Solve(request);
        });
        return command;
    }
}
