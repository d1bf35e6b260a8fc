using System.CommandLine;
using Pilm.Cli.Inputs;
using Pilm.Cli.Terminal;
using Pilm.Experiments.Simulation;
using Pilm.Networks.Input;

namespace Pilm.Cli.Commands.Studies;

/// <summary>The user's own sensors and anchors, in place of generated ones.</summary>
internal sealed class LayoutOptions(Screen screen)
{
    private readonly Option<string> _path = Options.NonEmptyText(
        "--layout",
        "FILE",
        "Your own sensors and anchors: a CSV file with id,x,y,fixed, where fixed is yes for an anchor."
    );
    private readonly Option<string> _encoding = Options.Text(
        "--encoding",
        "NAME",
        "Of a layout without a byte-order mark, such as windows-1252. Default: utf-8."
    );

    public Option[] All => [_path, _encoding];

    /// <summary>Null if there is none.</summary>
    /// <param name="parsed">The command line.</param>
    /// <param name="replaced">The options that a layout leaves no room for.</param>
    public LayoutFile? Read(ParseResult parsed, params Option[] replaced)
    {
        if (parsed.GetValue(_path) is not { } path)
            return null;
        if (Array.Find(replaced, option => parsed.GetResult(option) is { Implicit: false }) is { } clash)
            throw new InputException($"{clash.Name} cannot be given with {_path.Name}, whose file decides it.");

        var options = new InputOptions(Encoding: parsed.GetValue(_encoding)) { Wording = FlagWording.Instance };
        var layout = new LayoutFile(path, options);
        foreach (string warning in layout.Warnings)
            screen.Warning(warning);
        return layout;
    }
}
