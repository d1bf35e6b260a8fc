using System.Globalization;
using System.Text.RegularExpressions;

namespace Pilm.Networks.Input;

/// <summary>Angles in degrees, minutes and seconds: 45-12-34.5, 45:12:34.5, 45 12 34.5 or 45°12'34.5".</summary>
internal static partial class Sexagesimal
{
    public const string PackedFault = "is read as DDD.MMSS, and has 60 or more minutes or seconds.";

    private const string Degrees = "(?<sign>[+−-]?)(?<degrees>[0-9]{1,3})";
    private const string Minutes = "(?: ?[-:°º˚^*dD] ?| )(?<minutes>[0-9]{1,2})";
    private const string Seconds =
        "(?: ?[-:'′’mM] ?| )(?<seconds>[0-9]{1,2}(?:[.,][0-9]*)?)(?: ?(?:[\"″”s]|''|′′|’’))?";

    // Without its marks, 45-12 might be anything.
    private const string MinutesAlone = " ?[°º˚] ?(?<minutes>[0-9]{1,2}(?:[.,][0-9]*)?) ?['′’]";

    /// <summary>A small angle with the mark of minutes or seconds alone, such as 3" or 1.5'.</summary>
    public static double? ParseSmall(string text)
    {
        Match match = SmallForm().Match(text);
        int perDegree = match.Groups["seconds"].Success ? 3600 : 60;
        return match.Success ? NumberOf(match.Groups["number"]) / perDegree : null;
    }

    /// <summary>In degrees. Null if the text is not of that form. Minutes or seconds out of range give NaN.</summary>
    public static double? Parse(string text)
    {
        Match match = Form().Match(text);
        if (!match.Success)
            return null;

        int sign = match.Groups["sign"].Value is "-" or "−" ? -1 : 1;
        double seconds = match.Groups["seconds"].Success ? NumberOf(match.Groups["seconds"]) : 0;
        return sign * Join(NumberOf(match.Groups["degrees"]), NumberOf(match.Groups["minutes"]), seconds);
    }

    /// <summary>In degrees, or NaN for parts out of range. Rounding can make 60 seconds of 59.96.</summary>
    public static double Join(double degrees, double minutes, double seconds) =>
        minutes < 60 && seconds <= 60 ? degrees + minutes / 60 + seconds / 3600 : double.NaN;

    /// <summary>The parts of DDD.MMSS, without its sign. A double would turn 30 minutes into 29.99.</summary>
    public static (double Degrees, double Minutes, double Seconds) Split(decimal packed)
    {
        decimal size = Math.Abs(packed);
        decimal degrees = decimal.Truncate(size);
        decimal minutes = decimal.Truncate((size - degrees) * 100);
        decimal seconds = ((size - degrees) * 100 - minutes) * 100;
        return ((double)degrees, (double)minutes, (double)seconds);
    }

    /// <summary>DDD.MMSS in degrees, or NaN if it has 60 minutes or seconds or more.</summary>
    public static double Unpack(double packed)
    {
        if (!(Math.Abs(packed) <= Limits.Magnitude))
            return double.NaN;

        // A decimal keeps 15 digits, which makes 45.593 of the double just below it.
        var (degrees, minutes, seconds) = Split((decimal)packed);
        return seconds < 60 ? double.CopySign(Join(degrees, minutes, seconds), packed) : double.NaN;
    }

    private static double NumberOf(Group group) =>
        double.Parse(group.Value.Replace(',', '.'), CultureInfo.InvariantCulture);

    [GeneratedRegex($"^{Degrees}(?:{Minutes}{Seconds}|{MinutesAlone})$")]
    private static partial Regex Form();

    [GeneratedRegex("^(?<number>[0-9]{1,6}(?:[.,][0-9]*)?) ?(?:(?<seconds>[\"″”]|''|′′|’’)|['′’])$")]
    private static partial Regex SmallForm();
}
