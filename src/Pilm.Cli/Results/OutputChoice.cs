using System.Globalization;
using System.Text.RegularExpressions;
using Pilm.Networks;
using Pilm.Networks.Statistics;

namespace Pilm.Cli.Results;

internal enum OutputFile
{
    Points,
    Residuals,
    Precision,
    Report,
    Geojson,
    Shifts,
    Relative,
    Geopackage,
    Map,
    Dxf,
    Pnezd,
}

/// <summary>Whether standard deviations are scaled by the sigma ratio.</summary>
internal enum PrecisionChoice
{
    APriori,
    APosteriori,
}

/// <summary>What results give for a point with several places.</summary>
internal enum AmbiguousChoice
{
    Omit,
    Keep,
}

/// <summary>What to write, and how. None of it changes the adjustment, so a finished run can choose anew.</summary>
/// <param name="Files">The files, and the optional columns of points.csv.</param>
/// <param name="Crs">The coordinate system that the GIS layers name.</param>
internal sealed partial record OutputChoice(OutputFile[] Files, string? Crs)
{
    private const string PrecisionKey = "precision";
    private const string ToleranceKey = "tolerance";
    private const string AmbiguousKey = "ambiguous";
    private const string UnitsKey = "units";
    private const string TitleKey = "title";

    // A line of a page. It also travels in a request's address.
    private const int MaxTitle = 255;

    public static OutputChoice Default { get; } =
        new(
            [OutputFile.Points, OutputFile.Residuals, OutputFile.Precision, OutputFile.Shifts, OutputFile.Report],
            null
        );

    /// <summary>Null leaves it to the input.</summary>
    public PrecisionChoice? Precision { get; init; }

    public PairTolerance? Tolerance { get; init; }

    /// <summary>Null leaves it to the input.</summary>
    public LengthUnit? Units { get; init; }

    public AmbiguousChoice Ambiguous { get; init; }

    /// <summary>The job's name. Null in a run that an earlier release stored.</summary>
    public string? Title { get; init; }

    /// <summary>
    /// From the form that a run stores: the list, and then after blanks perhaps the coordinate system and choices
    /// such as <c>precision=a-priori</c>.
    /// </summary>
    public static OutputChoice Read(string stored)
    {
        string[] words = stored.Split(' ');
        if (words[0] == "")
            return Default;
        OutputFile[] files = [.. words[0].Split(',').Select(Names.Parse<OutputFile>).OfType<OutputFile>()];
        var choice = new OutputChoice(files, Crs: null);
        foreach (string word in words[1..])
        {
            choice = word.Split('=', ',') switch
            {
                [PrecisionKey, string name] => choice with { Precision = Names.Parse<PrecisionChoice>(name) },
                [ToleranceKey, string mm, string ppm] => choice with { Tolerance = new(NumberIn(mm), NumberIn(ppm)) },
                [UnitsKey, string name] => choice with { Units = Names.Parse<LengthUnit>(name) },
                [TitleKey, string text] => choice with { Title = Uri.UnescapeDataString(text) },
                [AmbiguousKey, _] => choice with { Ambiguous = AmbiguousChoice.Keep },
                _ => choice with { Crs = word },
            };
        }
        return choice.Checked();
    }

    public bool NeedsPrecision() =>
        Has(
            OutputFile.Precision,
            OutputFile.Residuals,
            OutputFile.Report,
            OutputFile.Relative,
            OutputFile.Geopackage,
            OutputFile.Map,
            OutputFile.Dxf
        );

    public string Write()
    {
        string?[] words =
        [
            string.Join(',', Files.Select(Names.Of)),
            Crs,
            Precision is { } precision ? $"{PrecisionKey}={Names.Of(precision)}" : null,
            Tolerance is var (mm, ppm) ? FormattableString.Invariant($"{ToleranceKey}={mm},{ppm}") : null,
            Units is { } units ? $"{UnitsKey}={Names.Of(units)}" : null,
            Ambiguous == AmbiguousChoice.Keep ? $"{AmbiguousKey}={Names.Of(Ambiguous)}" : null,
            Title is null ? null : $"{TitleKey}={Uri.EscapeDataString(Title)}",
        ];
        return string.Join(' ', words.OfType<string>());
    }

    public bool Has(params OutputFile[] any) => Files.Intersect(any).Any();

    public OutputChoice Including(OutputFile file) => Has(file) ? this : this with { Files = [.. Files, file] };

    public OutputChoice Checked()
    {
        if (Title is { Length: > MaxTitle })
            throw new InputException($"--title has {Title.Length} characters, and may have {MaxTitle}.");
        return Crs is null || CrsForm().IsMatch(Crs)
            ? this
            : throw new InputException($"--crs is '{Crs}'; it must be an authority and a code, such as EPSG:25832.");
    }

    private static double NumberIn(string text) =>
        double.TryParse(text, CultureInfo.InvariantCulture, out double value) && value >= 0 && double.IsFinite(value)
            ? value
            : throw new InputException("The run's tolerance is damaged.");

    [GeneratedRegex(@"^[A-Za-z]{2,16}:[A-Za-z0-9]{1,32}\z")]
    private static partial Regex CrsForm();
}
