using System.CommandLine;
using Pilm.Cli.Results;

namespace Pilm.Cli.Commands;

/// <summary>The options that decide what is written, and how many threads work.</summary>
internal sealed class OutputOptions
{
    private readonly Option<OutputFile[]> _outputs = Options.List(
        "--outputs",
        "Any of points, residuals, precision, report and geojson. Default: all but geojson.",
        string.Join(" or ", Names.All<OutputFile>()),
        Names.Parse<OutputFile>
    );

    private readonly Option<string> _crs = Options.Text(
        "--crs",
        "CODE",
        "The coordinate system that points.geojson names, such as EPSG:25832."
    );
    private readonly Option<int?> _threads = ThreadsOption();

    public Option[] All => [_outputs, _crs, _threads];

    public static Option<int?> ThreadsOption() =>
        Options.Whole(
            "--threads",
            "Compute threads in this process. Default: one for each core. The result does not depend on it.",
            1,
            1024
        );

    public int Threads(ParseResult parsed) => parsed.GetValue(_threads) ?? Environment.ProcessorCount;

    public OutputChoice Apply(ParseResult parsed, OutputChoice choice)
    {
        OutputFile[] files = parsed.GetValue(_outputs) is { Length: > 0 } given ? given : choice.Files;
        string? crs = parsed.GetValue(_crs) ?? choice.Crs;
        return new OutputChoice(files, crs).Checked();
    }
}
