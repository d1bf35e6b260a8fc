using System.CommandLine;
using Pilm.Cli.Runs;
using Pilm.Networks;

namespace Pilm.Cli.Commands;

internal enum AngleUnit
{
    Degrees,
    Gon,
}

/// <summary>The input, and the options for reading it.</summary>
internal sealed class InputArguments
{
    private readonly Argument<string> _input = new("INPUT")
    {
        Description = "A folder with points.csv and observations.csv, a gama-local XML file or a BAL file.",
    };
    private readonly Option<AngleUnit?> _angles = Options.Choice<AngleUnit>(
        "--angles",
        "The unit of angles, and of their sigmas, in CSV files. Default: degrees."
    );
    private readonly Option<string> _encoding = Options.Text(
        "--encoding",
        "NAME",
        "The code page of CSV files that are not Unicode, such as windows-1250."
    );
    private readonly Option<bool> _bias = Options.Flag(
        "--range-bias",
        "Estimate a constant error common to all ranges."
    );
    private readonly Option<bool> _scale = Options.Flag(
        "--range-scale",
        "Estimate a scale error common to all ranges."
    );

    public Symbol[] All => [_input, _angles, _encoding, _bias, _scale];

    public InputSource Read(ParseResult parsed) =>
        new(
            parsed.GetValue(_input)!,
            parsed.GetValue(_angles) == AngleUnit.Gon ? Unit.Gon : Unit.Degree,
            parsed.GetValue(_encoding),
            parsed.GetValue(_bias),
            parsed.GetValue(_scale)
        );
}
