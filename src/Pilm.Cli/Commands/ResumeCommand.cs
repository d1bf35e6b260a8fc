using System.CommandLine;
using Pilm.Cli.Runs;

namespace Pilm.Cli.Commands;

internal static class ResumeCommand
{
    public static Command Create(Invocation context)
    {
        var (limits, outputs) = (new LimitOptions(), new OutputOptions());
        var target = new Argument<string>("DIR") { Description = "The output folder of the run." };
        Command command = Options.Command("resume", "Continues a run from its last checkpoint, and writes its results.", "pilm resume out/village",
            [target, .. limits.All, .. outputs.All]);
        command.SetAction(parsed =>
        {
            using var run = RunFolder.ForResume(parsed.GetValue(target)!);
            return new EmbeddedRun(run, outputs.Threads(parsed), context).Resume(settings => limits.Apply(parsed, settings), choice => outputs.Apply(parsed, choice));
        });
        return command;
    }
}
