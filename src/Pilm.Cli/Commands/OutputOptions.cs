using System.CommandLine;
using Pilm.Cli.Results;
using Pilm.Networks;
using Pilm.Networks.Input;
using Pilm.Networks.Statistics;

namespace Pilm.Cli.Commands;

/// <summary>The options that decide what is written, and how many threads work.</summary>
internal sealed class OutputOptions(Options options)
{
    private readonly Option<OutputFile[]> _outputs = options.List(
        "--outputs",
        "Any of points, precision, shifts, residuals, report, relative, geopackage, geojson, dxf, pnezd and map. "
            + "Default: the first five, and with --map the last.",
        string.Join(" or ", Names.All<OutputFile>()),
        Names.Parse<OutputFile>
    );

    private readonly Option<string> _crs = options.Text(
        "--crs",
        "CODE",
        "The system of the GIS and CAD files, such as EPSG:25832. For a flat network, the grid of its coordinates."
    );
    private readonly Choice<PrecisionChoice> _precision = options.Choice<PrecisionChoice>(
        "--precision",
        "Whether standard deviations are scaled by the sigma ratio. "
            + "Default: as the input says, or the larger of both up to 30 degrees of freedom."
    );
    private readonly Option<PairTolerance?> _tolerance = options.Parsed(
        "--relative-tolerance",
        "MM+PPM",
        "Test the 95 % relative precision of observed and listed pairs against this, such as 20mm+50ppm.",
        "a length, a share of the distance or both, such as 20mm+50ppm",
        ParseTolerance
    );
    private readonly Choice<LengthUnit> _units = UnitsOption(options);
    private readonly Choice<AmbiguousChoice> _ambiguous = options.Choice<AmbiguousChoice>(
        "--ambiguous",
        "Whether a point with several places gets no coordinates, or the best fitting. Default: omit."
    );
    private readonly Option<string> _title = options.NonEmptyText(
        "--title",
        "TEXT",
        "The job's name in the report and the drawing. Default: the name of the input."
    );
    private readonly Option<int?> _threads = ThreadsOption(options);

    public static Choice<LengthUnit> UnitsOption(Options options) =>
        options.Choice<LengthUnit>(
            "--units",
            "The unit of lengths in the results: metres, feet or US survey feet. Default: m, or the projection's."
        );

    public static Option<int?> ThreadsOption(Options options) =>
        options.Whole(
            "--threads",
            "Compute threads in this process. Default: one for each core. The result does not depend on it.",
            1,
            1024
        );

    public int Threads(ParseResult parsed) => parsed.GetValue(_threads) ?? Environment.ProcessorCount;

    public OutputChoice Apply(ParseResult parsed, OutputChoice earlier)
    {
        OutputFile[] files = parsed.GetValue(_outputs) is { Length: > 0 } given ? given : earlier.Files;
        var choice = new OutputChoice(files, parsed.GetValue(_crs) ?? earlier.Crs)
        {
            Precision = parsed.GetValue(_precision) ?? earlier.Precision,
            Tolerance = parsed.GetValue(_tolerance) ?? earlier.Tolerance,
            Units = parsed.GetValue(_units) ?? earlier.Units,
            Ambiguous = parsed.GetValue(_ambiguous) ?? earlier.Ambiguous,
            Title = parsed.GetValue(_title) ?? earlier.Title,
        };

        // A tolerance is never passed over, whatever else is written.
        return (choice.Tolerance is null ? choice : choice.Including(OutputFile.Relative)).Checked();
    }

    private static PairTolerance? ParseTolerance(string text)
    {
        bool isRead = AccuracyText.TryParse(text.Trim(), Quantity.Length, out Accuracy sum, out string? fault);
        bool isTolerance = isRead && fault is null && sum.PerRootKilometre == 0 && sum.Constant + sum.PerMetre > 0;
        return isTolerance ? PairTolerance.Of(sum) : null;
    }
}
