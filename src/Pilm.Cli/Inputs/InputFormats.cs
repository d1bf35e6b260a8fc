namespace Pilm.Cli.Inputs;

internal static class InputFormats
{
    /// <summary>The first that recognises an input reads it, so a narrower format stands before a wider one.</summary>
    public static readonly IInputFormat[] All =
    [
        new DynAdjustFormat(),
        new CsvFormat(),
        new GamaFormat(),
        new BalFormat(),
    ];

    public static IInputFormat? Find(string path)
    {
        var probe = InputProbe.Of(path);
        return Array.Find(All, format => format.Recognises(probe));
    }

    public static InputException Unrecognised(string path)
    {
        IEnumerable<string> files = All.Select(format => format.FileDescription).OfType<string>();
        return new InputException(
            $"{path}:1: this is neither {string.Join(" nor ", files)}. "
                + "For CSV or DNA input, name the folder that holds the files."
        );
    }
}
