using System.Globalization;

namespace Pilm.Networks.Input.DynAdjust;

/// <summary>
/// One of the input's files, and how its fields become numbers. A bad field gives a problem, and NaN.
/// </summary>
/// <param name="Path">As the user named it.</param>
/// <param name="Index">In <see cref="Network.Files"/>.</param>
/// <param name="Options">Of the whole input.</param>
/// <param name="Findings">Likewise.</param>
internal sealed record Source(string Path, byte Index, InputOptions Options, Findings Findings)
    : InputFile(Path, Options, Findings)
{
    public double Number(ReadOnlySpan<char> text, int line, string what)
    {
        bool isNumber = FieldText.TryParse(text, out double value);
        return isNumber && Math.Abs(value) <= Limits.Magnitude ? value : Refuse(text, line, what, "a number");
    }

    public double NumberOr(double ifBlank, ReadOnlySpan<char> text, int line, string what) =>
        FieldText.TrimStart(text).IsEmpty ? ifBlank : Number(text, line, what);

    /// <summary>Nothing after a wrong count could be read.</summary>
    public int Count(ReadOnlySpan<char> text, int line, string what)
    {
        if (int.TryParse(text.Trim(), NumberStyles.None, CultureInfo.InvariantCulture, out int count))
            return count;
        throw Fatal(line, $"{what} {UserText.Quote(text.Trim().ToString())} is not a whole number.");
    }

    /// <summary>In radians, from ±d.mmssfff.</summary>
    public double PackedAngle(ReadOnlySpan<char> text, int line, string what)
    {
        bool isNumber = decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal packed);
        var (degrees, minutes, seconds) = Sexagesimal.Split(packed);
        return isNumber && RadiansOf(degrees, minutes, seconds) is double radians
            ? (decimal.IsNegative(packed) ? -radians : radians)
            : Refuse(text, line, what, "an angle of the form ddd.mmss");
    }

    /// <summary>In radians, from signed degrees, minutes and seconds. Null if they are not that.</summary>
    public static double? OfParts(ReadOnlySpan<char> degrees, ReadOnlySpan<char> minutes, ReadOnlySpan<char> seconds)
    {
        degrees = degrees.Trim();
        int sign = degrees is ['-', ..] ? -1 : 1;
        double whole = Part(degrees is ['-' or '+', .. var digits] ? digits : degrees, NumberStyles.None);
        return sign * RadiansOf(whole, Part(minutes, NumberStyles.None), Part(seconds, NumberStyles.AllowDecimalPoint));

        static double Part(ReadOnlySpan<char> text, NumberStyles style)
        {
            if (text.IsWhiteSpace())
                return 0;
            return double.TryParse(text.Trim(), style, CultureInfo.InvariantCulture, out double value)
                ? Math.Abs(value)
                : double.NaN;
        }
    }

    public double Refuse(ReadOnlySpan<char> text, int line, string what, string form)
    {
        Problem(
            line,
            text.IsWhiteSpace()
                ? $"{what} is missing."
                : $"{what} {UserText.Quote(text.Trim().ToString())} is not {form}."
        );
        return double.NaN;
    }

    private static double? RadiansOf(double degrees, double minutes, double seconds) =>
        degrees <= 2 * 360 && Sexagesimal.Join(degrees, minutes, seconds) is >= 0 and var size
            ? size * Angles.Degree
            : null;
}
