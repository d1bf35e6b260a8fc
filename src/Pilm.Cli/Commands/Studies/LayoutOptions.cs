using System.CommandLine;
using Pilm.Cli.Inputs;
using Pilm.Experiments.Simulation;
using Pilm.Networks.Input;

namespace Pilm.Cli.Commands.Studies;

/// <summary>The user's own sensors and anchors, in place of generated ones.</summary>
internal sealed class LayoutOptions(Options options)
{
    private readonly Option<string> _path = options.NonEmptyText(
        "--layout",
        "FILE",
        "Your own sensors and anchors: a CSV file with id,x,y,fixed, where fixed is yes for an anchor."
    );
    private readonly Option<string> _encoding = options.Text(
        "--encoding",
        "NAME",
        "Of a layout without a byte-order mark, such as windows-1252. Default: utf-8."
    );

    /// <summary>Null if there is none.</summary>
    /// <param name="choice">The command line.</param>
    /// <param name="replaced">The options that a layout leaves no room for.</param>
    public LayoutFile? Read(StudyChoice choice, params Option[] replaced)
    {
        if (choice.Parsed.GetValue(_path) is not { } path)
            return null;
        if (Array.Find(replaced, option => choice.Parsed.GetResult(option) is { Implicit: false }) is { } clash)
            throw new InputException($"{clash.Name} cannot be given with {_path.Name}, whose file decides it.");

        var reading = new InputOptions(Encoding: choice.Parsed.GetValue(_encoding)) { Wording = FlagWording.Instance };
        var layout = new LayoutFile(path, reading);
        foreach (string warning in layout.Warnings)
            choice.Screen.Warning(warning);
        return layout;
    }
}
