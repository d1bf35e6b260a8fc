using System.Globalization;
using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.DynAdjust;

/// <summary>The text of a field. Fixed columns are mostly blanks, which are passed over many at a time.</summary>
internal static class FieldText
{
    // Up to 15 digits and these powers are both exact, so one product or quotient rounds correctly.
    private const int ExactDigits = 15;

    private static ReadOnlySpan<double> PowersOfTen =>
        [
            1,
            1e1,
            1e2,
            1e3,
            1e4,
            1e5,
            1e6,
            1e7,
            1e8,
            1e9,
            1e10,
            1e11,
            1e12,
            1e13,
            1e14,
            1e15,
            1e16,
            1e17,
            1e18,
            1e19,
            1e20,
            1e21,
            1e22,
        ];

    public static ReadOnlySpan<char> TrimStart(ReadOnlySpan<char> field) => WithoutLeadingBlanks(field).TrimStart();

    public static ReadOnlySpan<char> Trim(ReadOnlySpan<char> field) =>
        WithoutLeadingBlanks(field[..(field.LastIndexOfAnyExcept(' ') + 1)]).Trim();

    public static bool TryParse(ReadOnlySpan<char> field, out double value) =>
        TryParseExact(WithoutLeadingBlanks(field), out value)
        || double.TryParse(field, NumberStyles.Float, CultureInfo.InvariantCulture, out value);

    [MethodImpl(Inline)]
    private static ReadOnlySpan<char> WithoutLeadingBlanks(ReadOnlySpan<char> field) =>
        field.IndexOfAnyExcept(' ') is >= 0 and int first ? field[first..] : [];

    // The usual number, as in -12.345 or 1.2345e-05, in a third of the library's time.
    [MethodImpl(Hot)]
    private static bool TryParseExact(ReadOnlySpan<char> text, out double value)
    {
        value = 0;
        bool isNegative = text is ['-', ..];
        int at = isNegative ? 1 : 0;
        long digits = 0;
        int whole = ReadDigits(text, ref at, ref digits);
        int decimals = Skip(text, ref at, '.') ? ReadDigits(text, ref at, ref digits) : 0;
        int power = -decimals;
        if (
            text[at..]
            is ['e' or 'E', ('+' or '-') and var sign, >= '0' and <= '9' and var tens, >= '0' and <= '9' and var ones]
        )
            power += (sign == '-' ? -1 : 1) * (10 * (tens - '0') + ones - '0');
        else if (at < text.Length)
            return false;
        if (whole + decimals is 0 or > ExactDigits || Math.Abs(power) >= PowersOfTen.Length)
            return false;
        double size = power < 0 ? digits / PowersOfTen[-power] : digits * PowersOfTen[power];
        value = isNegative ? -size : size;
        return true;
    }

    [MethodImpl(Inline)]
    private static bool Skip(ReadOnlySpan<char> text, ref int at, char expected)
    {
        bool isThere = at < text.Length && text[at] == expected;
        at += isThere ? 1 : 0;
        return isThere;
    }

    // Returns how many there were.
    [MethodImpl(Inline)]
    private static int ReadDigits(ReadOnlySpan<char> text, ref int at, ref long number)
    {
        int first = at;
        for (; at < text.Length && char.IsAsciiDigit(text[at]); at++)
            number = 10 * number + (text[at] - '0');
        return at - first;
    }
}
