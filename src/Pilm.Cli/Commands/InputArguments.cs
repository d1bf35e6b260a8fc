using System.CommandLine;
using Pilm.Cli.Runs;
using Pilm.Networks;
using Pilm.Networks.Input;

namespace Pilm.Cli.Commands;

/// <summary>The input, and the options for reading it.</summary>
internal sealed class InputArguments(Options options)
{
    private readonly Argument<string> _input = options.Argument(
        "INPUT",
        "A folder with points.csv and observations.csv or with DynAdjust's files, "
            + "a GSI, JobXML or LandXML file, a table of shots, a folder of those, "
            + "a Star*Net project, an .xlsx workbook, or one file of gama-local XML, DynaML or BAL."
    );
    private readonly Choice<AngleUnit> _angles = options.Choice<AngleUnit>(
        "--angles",
        "The unit of angles, and of their sigmas, in CSV files; dms is DDD.MMSS. Default: degrees."
    );
    private readonly Option<string> _encoding = options.Text(
        "--encoding",
        "NAME",
        "Of the files without a byte-order mark, such as windows-1252. Default: utf-8."
    );
    private readonly Option<string> _projection = options.NonEmptyText(
        "--projection",
        "CRS",
        "The map projection of CSV coordinates, as EPSG:25832 or a .prj file. Observations are then ground values."
    );
    private readonly Option<string> _geoid = options.NonEmptyText(
        "--geoid",
        "FILE",
        "Geoid heights and deflections of the vertical: a .geo list or an NTv2 grid."
    );
    private readonly Option<double?> _refraction = options.Parsed(
        "--refraction",
        "K|none",
        "The coefficient of refraction, or none if zenith angles are already free of it and of the earth's curvature. "
            + "Default: 0.13 where it matters.",
        $"none, or a number from -{NetworkOptions.MaxRefraction} to {NetworkOptions.MaxRefraction}",
        ParseRefraction
    );
    private readonly Option<(double Metres, bool IsPlain)?> _meanHeight = options.Parsed(
        "--mean-height",
        "H",
        "The height of a projected job that has no height control, in metres or with its unit, as in 5280ft.",
        $"a height from -{NetworkOptions.MaxMeanHeight} to {NetworkOptions.MaxMeanHeight} m",
        ParseHeight
    );
    private readonly Choice<VscaleUse> _vscale = options.Choice<VscaleUse>(
        "--vscale",
        "How often Vscale counts beside a Pscale, Lscale or Hscale. Default: once. DynAdjust 1.2.8 has it twice."
    );
    private readonly Choice<MixedFrames> _frames = options.Choice<MixedFrames>(
        "--frames",
        "What happens to mixed reference frames and epochs in DynAdjust's files. Default: transform to the stations'."
    );
    private readonly Option<FurtherUnknown[]> _estimate = options.List(
        "--estimate",
        "Further unknowns: constant and scale of each instrument, refraction, gnss-scale, gnss-rotation, gnss-azimuth.",
        "constant, scale, refraction, gnss-scale, gnss-rotation or gnss-azimuth",
        Names.Parse<FurtherUnknown>
    );
    private readonly Option<bool> _bias = options.Flag(
        "--range-bias",
        "Estimate a constant error common to all ranges."
    );
    private readonly Option<bool> _scale = options.Flag(
        "--range-scale",
        "Estimate a scale error common to all ranges."
    );

    public InputSource Read(ParseResult parsed) =>
        new(
            parsed.GetValue(_input)!,
            parsed.GetValue(_angles) == AngleUnit.Gon ? Unit.Gon : Unit.Degree,
            parsed.GetValue(_encoding),
            parsed.GetValue(_bias),
            parsed.GetValue(_scale)
        )
        {
            Angles = parsed.GetValue(_angles),
            Projection = parsed.GetValue(_projection),
            Geoid = parsed.GetValue(_geoid),
            Refraction = parsed.GetValue(_refraction),
            MeanHeight = parsed.GetValue(_meanHeight)?.Metres,
            IsMeanHeightPlain = parsed.GetValue(_meanHeight) is { IsPlain: true },
            Estimate = parsed.GetValue(_estimate) is [_, ..] unknowns ? unknowns : null,
            Vscale = parsed.GetValue(_vscale),
            Frames = parsed.GetValue(_frames).GetValueOrDefault(),
        };

    private static (double Metres, bool IsPlain)? ParseHeight(string text)
    {
        var (unit, number) = WrittenUnit.AtEndOf(text) ?? (WrittenUnit.Metre, text);
        if (unit.Quantity != Quantity.Length || Options.ParseNumber(number) is not double value)
            return null;
        double metres = unit.Convert(value);
        return Math.Abs(metres) <= NetworkOptions.MaxMeanHeight ? (metres, number == text) : null;
    }

    private static double? ParseRefraction(string text)
    {
        if (text == "none")
            return NetworkOptions.NoCurvature;
        return Options.ParseNumber(text) is double value && Math.Abs(value) <= NetworkOptions.MaxRefraction
            ? value
            : null;
    }
}
