using System.Globalization;

namespace Pilm.Networks.Input.DynAdjust;

/// <summary>
/// One of the input's files, and how its fields become numbers. A bad field gives a problem, and NaN.
/// </summary>
/// <param name="Path">As the user named it.</param>
/// <param name="Index">In <see cref="Network.Files"/>.</param>
/// <param name="Findings">Of the whole input.</param>
internal sealed record Source(string Path, byte Index, Findings Findings)
{
    public void Problem(int line, string cause) => Findings.Problem(Path, line, cause);

    public void Warn(int line, string text) => Findings.Warn(Path, line, text);

    public InputException Fatal(int line, string cause) => Findings.Fatal(Path, line, cause);

    public double Number(ReadOnlySpan<char> text, int line, string what)
    {
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && Math.Abs(value) <= Limits.Magnitude ? value : Refuse(text, line, what, "a number");
    }

    public double NumberOr(double ifBlank, ReadOnlySpan<char> text, int line, string what) =>
        text.IsWhiteSpace() ? ifBlank : Number(text, line, what);

    /// <summary>Nothing after a wrong count could be read.</summary>
    public int Count(ReadOnlySpan<char> text, int line, string what)
    {
        if (int.TryParse(text.Trim(), NumberStyles.None, CultureInfo.InvariantCulture, out int count))
            return count;
        throw Fatal(line, $"{what} {UserText.Quote(text.Trim().ToString())} is not a whole number.");
    }

    /// <summary>
    /// In radians, from ±d.mmssfff. The text is split, since a float would turn 30 minutes into 29.99.
    /// </summary>
    public double PackedAngle(ReadOnlySpan<char> text, int line, string what)
    {
        const string Form = "an angle of the form ddd.mmss";
        ReadOnlySpan<char> number = text.Trim();

        // Small values are sometimes written with an exponent.
        if (
            number.ContainsAny('e', 'E')
            && decimal.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal exact)
        )
            number = exact.ToString(CultureInfo.InvariantCulture);
        int point = number.IndexOf('.');
        ReadOnlySpan<char> degrees = point < 0 ? number : number[..point];
        string rest = point < 0 ? "0000" : number[(point + 1)..].ToString().PadRight(4, '0');
        bool hasDigits = number.ContainsAnyInRange('0', '9') && !rest.AsSpan().ContainsAnyExceptInRange('0', '9');
        return hasDigits && OfParts(degrees, rest.AsSpan(0, 2), $"{rest[2..4]}.{rest[4..]}") is double radians
            ? radians
            : Refuse(text, line, what, Form);
    }

    /// <summary>In radians, from signed degrees, minutes and seconds. Null if they are not that.</summary>
    public static double? OfParts(ReadOnlySpan<char> degrees, ReadOnlySpan<char> minutes, ReadOnlySpan<char> seconds)
    {
        degrees = degrees.Trim();
        int sign = degrees is ['-', ..] ? -1 : 1;
        double whole = Part(degrees is ['-' or '+', .. var digits] ? digits : degrees, NumberStyles.None);
        double ofMinutes = Part(minutes, NumberStyles.None);
        double ofSeconds = Part(seconds, NumberStyles.AllowDecimalPoint);

        // Rounding can make 60 seconds of 59.99996.
        bool isInRange = whole <= 2 * 360 && ofMinutes < 60 && ofSeconds <= 60;
        return isInRange ? sign * (whole + ofMinutes / 60 + ofSeconds / 3600) * Angles.Degree : null;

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
}
