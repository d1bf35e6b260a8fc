using System.Globalization;
using System.Text.RegularExpressions;

namespace Pilm.Networks.Input;

/// <summary>Angles in degrees, minutes and seconds: 45-12-34.5, 45:12:34.5, 45 12 34.5 or 45°12'34.5".</summary>
internal static partial class Sexagesimal
{
    /// <summary>Returns false if the text is not of that form, and NaN if its minutes or seconds are out of range.</summary>
    public static bool TryParse(string text, out double degrees)
    {
        Match match = Form().Match(text);
        degrees = double.NaN;
        if (!match.Success)
            return false;
        double Part(int group) =>
            double.Parse(match.Groups[group].Value.Replace(',', '.'), CultureInfo.InvariantCulture);
        if (Part(3) < 60 && Part(4) <= 60)
            degrees = (match.Groups[1].Value == "-" ? -1 : 1) * (Part(2) + Part(3) / 60 + Part(4) / 3600);
        return true;
    }

    [GeneratedRegex(
        """^([+-]?)([0-9]{1,3})(?:[-:°ºd] ?| )([0-9]{1,2})(?:[-:'′’m] ?| )([0-9]{1,2}(?:[.,][0-9]*)?)(?:["″”s]|'')?$"""
    )]
    private static partial Regex Form();
}
