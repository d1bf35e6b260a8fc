using System.CommandLine;
using Pilm.Cli.Runs;
using Pilm.Networks;
using Pilm.Networks.Input;

namespace Pilm.Cli.Commands;

/// <summary>The input, and the options for reading it.</summary>
internal sealed class InputArguments
{
    private readonly Argument<string> _input = new("INPUT")
    {
        Description =
            "A folder with points.csv and observations.csv or with DynAdjust's files, "
            + "an .xlsx workbook, or one file of gama-local XML, DynaML or BAL.",
    };
    private readonly Option<AngleUnit?> _angles = Options.Choice<AngleUnit>(
        "--angles",
        "The unit of angles, and of their sigmas, in CSV files; dms is DDD.MMSS. Default: degrees."
    );
    private readonly Option<string> _encoding = Options.Text(
        "--encoding",
        "NAME",
        "The code page of files that are not Unicode, such as windows-1250."
    );
    private readonly Option<string> _projection = Options.NonEmptyText(
        "--projection",
        "CRS",
        "The map projection of CSV coordinates, as EPSG:25832 or a .prj file. Observations are then ground values."
    );
    private readonly Option<string> _geoid = Options.NonEmptyText(
        "--geoid",
        "FILE",
        "Geoid heights and deflections of the vertical: a .geo list or an NTv2 grid."
    );
    private readonly Option<double?> _refraction = Options.Parsed(
        "--refraction",
        "K|none",
        "The coefficient of refraction, or none if zenith angles are already free of it and of the earth's curvature. "
            + "Default: 0.13 where it matters.",
        $"none, or a number from -{NetworkOptions.MaxRefraction} to {NetworkOptions.MaxRefraction}",
        ParseRefraction
    );
    private readonly Option<double?> _meanHeight = Options.Number(
        "--mean-height",
        "The height in metres of a projected job that has no height control.",
        $"a number from -{NetworkOptions.MaxMeanHeight} to {NetworkOptions.MaxMeanHeight}",
        value => Math.Abs(value) <= NetworkOptions.MaxMeanHeight
    );
    private readonly Option<VscaleUse?> _vscale = Options.Choice<VscaleUse>(
        "--vscale",
        "How often Vscale counts beside a Pscale, Lscale or Hscale. Default: once. DynAdjust 1.2.8 has it twice."
    );
    private readonly Option<MixedFrames?> _frames = Options.Choice<MixedFrames>(
        "--frames",
        "What happens to mixed reference frames and epochs in DynAdjust's files. Default: transform to the stations'."
    );
    private readonly Option<bool> _bias = Options.Flag(
        "--range-bias",
        "Estimate a constant error common to all ranges."
    );
    private readonly Option<bool> _scale = Options.Flag(
        "--range-scale",
        "Estimate a scale error common to all ranges."
    );

    public Symbol[] All =>
        [_input, _angles, _encoding, _projection, _meanHeight, _geoid, _refraction, _vscale, _frames, _bias, _scale];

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
            MeanHeight = parsed.GetValue(_meanHeight),
            Vscale = parsed.GetValue(_vscale),
            Frames = parsed.GetValue(_frames).GetValueOrDefault(),
        };

    private static double? ParseRefraction(string text)
    {
        if (text == "none")
            return NetworkOptions.NoCurvature;
        return Options.ParseNumber(text) is double value && Math.Abs(value) <= NetworkOptions.MaxRefraction
            ? value
            : null;
    }
}
