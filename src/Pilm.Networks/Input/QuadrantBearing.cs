using System.Text.RegularExpressions;

namespace Pilm.Networks.Input;

/// <summary>A bearing as deeds and plans give it: S30-00-00W, N 45°12'34" E, NE 45.1234 or due west.</summary>
/// <param name="Meridian">The azimuth from which its angle counts, in radians.</param>
/// <param name="Sense">1 if that runs clockwise, and otherwise −1.</param>
/// <param name="Angle">Its text, in a spelling that any angle may have.</param>
internal sealed partial record QuadrantBearing(double Meridian, int Sense, string Angle)
{
    private const string Pole = @"(?<pole>north|south|n|s)\.?";
    private const string Side = @"(?<side>east|west|e|w)\.?";
    private const string Between = "(?<angle>[0-9.].*?)";

    /// <summary>Null if the text is not of that form.</summary>
    public static QuadrantBearing? Of(string text)
    {
        Match match = Form().Match(Blanks().Replace(FullWidth.ToAscii(text), " "));
        if (!match.Success)
            return null;
        bool isFromSouth = match.Groups["pole"].ValueSpan is ['s' or 'S', ..];
        bool isWestward = match.Groups["side"].ValueSpan is ['w' or 'W', ..];
        string angle =
            match.Groups["angle"].Success ? WithSeconds(match.Groups["angle"].Value)
            : match.Groups["side"].Success ? "90°"
            : "0°";
        return new QuadrantBearing(isFromSouth ? Math.PI : 0, isFromSouth == isWestward ? 1 : -1, angle);
    }

    /// <summary>From north, clockwise. Both are in radians.</summary>
    public double AzimuthAt(double angle)
    {
        double azimuth = Meridian + Sense * angle;
        return azimuth < 0 ? azimuth + Math.Tau : azimuth;
    }

    // Between the letters, 45-12 and 45.12.34 can mean only one thing.
    private static string WithSeconds(string angle) =>
        Dotted().Replace(WholeMinutes().Replace(angle, "$1-$2-00"), "$1-$2-$3");

    [GeneratedRegex(
        $"^(?:{Pole}[ -]?{Between}[ -]?{Side}|{Pole}{Side} ?{Between}|{Between} ?{Pole}{Side}"
            + $"|(?:due )?(?:{Pole}|{Side}))$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Form();

    [GeneratedRegex("^([0-9]{1,2})(?: ?[-:°ºdD] ?| )([0-9]{1,2})m?$")]
    private static partial Regex WholeMinutes();

    [GeneratedRegex(@"^([0-9]{1,2})\.([0-9]{2})\.([0-9]{2}(?:\.[0-9]+)?)$")]
    private static partial Regex Dotted();

    [GeneratedRegex(@"\s+")]
    private static partial Regex Blanks();
}
