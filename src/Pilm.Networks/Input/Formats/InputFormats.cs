namespace Pilm.Networks.Input.Formats;

internal static class InputFormats
{
    /// <summary>The first that recognises an input reads it, so a narrower format stands before a wider one.</summary>
    public static readonly IInputFormat[] All =
    [
        new WorkbookFormat(),
        new DynAdjustFormat(),
        new FieldFormat(),
        new StarNetFormat(),
        new CsvFormat(),
        new GamaFormat(),
    ];

    public static IInputFormat? Find(string path) => Array.Find(All, format => format.Recognises(path));

    /// <exception cref="InputException">Nothing lies there, or nothing that is known.</exception>
    public static IInputFormat Of(string path, OptionWording wording)
    {
        RequireExisting(path);
        return Find(path) ?? throw Unrecognised(path, wording);
    }

    public static void RequireExisting(string path)
    {
        if (!InputDisk.Has(path))
            throw new InputException($"{path}: no such file or folder.");
    }

    private static InputException Unrecognised(string path, OptionWording wording)
    {
        IEnumerable<string> files = All.Select(format => format.FileDescription).OfType<string>();
        return new InputException(
            $"{path}:1: this is neither {string.Join(" nor ", files.Concat(wording.OtherFormats))}. "
                + "For CSV or DNA input, name the folder that holds the files."
        );
    }
}
