using System.Text.RegularExpressions;

namespace Pilm.Cli.Results;

internal enum OutputFile
{
    Points,
    Residuals,
    Precision,
    Report,
    Geojson,
}

/// <summary>What to write, and the coordinate system that the GIS layer names.</summary>
internal sealed partial record OutputChoice(OutputFile[] Files, string? Crs)
{
    public static OutputChoice Default { get; } =
        new([OutputFile.Points, OutputFile.Residuals, OutputFile.Precision, OutputFile.Report], null);

    /// <summary>From the form that a run stores: the list, then perhaps a blank and the coordinate system.</summary>
    public static OutputChoice Read(string stored)
    {
        string[] words = stored.Split(' ');
        if (words[0] == "")
            return Default;
        OutputFile[] files = [.. words[0].Split(',').Select(Names.Parse<OutputFile>).OfType<OutputFile>()];
        string? crs = words.Length > 1 ? words[1] : null;
        return new OutputChoice(files, crs).Checked();
    }

    public bool NeedsPrecision() => Has(OutputFile.Precision, OutputFile.Residuals, OutputFile.Report);

    public string Write() => $"{string.Join(',', Files.Select(Names.Of))} {Crs}".TrimEnd();

    public bool Has(params OutputFile[] any) => Files.Intersect(any).Any();

    public OutputChoice Checked() =>
        Crs is null || CrsForm().IsMatch(Crs)
            ? this
            : throw new InputException($"--crs is '{Crs}'; it must be an authority and a code, such as EPSG:25832.");

    [GeneratedRegex(@"^[A-Za-z]{2,16}:[A-Za-z0-9]{1,32}\z")]
    private static partial Regex CrsForm();
}
