using System.CommandLine;
using Pilm.Cli.Results;
using Pilm.Cli.Runs;
using Pilm.Jobs;

namespace Pilm.Cli.Commands;

/// <summary>An embedded run whose values follow from the coordinates.</summary>
internal sealed class PlanCommand(Options options, Invocation context)
{
    private readonly InputArguments _input = new(options);
    private readonly OutputOptions _outputs = new(options);
    private readonly Option<string> _folder = options.Text("--out", "DIR", "The folder to write.", required: true);
    private readonly Option<bool> _overwrite = options.Flag("--overwrite", "Discard an unfinished run in that folder.");
    private readonly Option<string> _pairs = options.NonEmptyText(
        "--pairs",
        "FILE",
        "A CSV file of further pairs for relative.csv, with the columns from and to."
    );

    public static Command Create(Invocation context) =>
        Options.Command(
            "plan",
            "Gives the precision, redundancy and detectable errors of a network that has not been measured yet.",
            "pilm plan samples/plan --out out/plan",
            options => new PlanCommand(options, context).Run
        );

    private int Run(ParseResult parsed)
    {
        // Nothing shifts in a plan.
        OutputChoice usual = OutputChoice.Default with
        {
            Files = [.. OutputChoice.Default.Files.Except([OutputFile.Shifts])],
        };
        InputSource input = _input.Read(parsed) with { IsPlan = true, Pairs = parsed.GetValue(_pairs) };
        var request = SolveRequest.For(input, new RunSettings(), _outputs.Apply(parsed, usual));
        request.Input.CheckExists();
        using var folder = RunFolder.ForNewRun(parsed.GetValue(_folder)!, request.Input, parsed.GetValue(_overwrite));
        return new EmbeddedRun(folder, _outputs.Threads(parsed), context).Solve(request);
    }
}
