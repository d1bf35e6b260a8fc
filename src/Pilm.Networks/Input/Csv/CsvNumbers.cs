using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.RegularExpressions;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>
/// The numbers of one file. Its decimal mark may be a point or a comma, but not both: where both appear, one of
/// them might be grouping thousands.
/// </summary>
internal sealed partial class CsvNumbers
{
    // Up to 15 digits and their power of ten are both exact, so one division rounds correctly.
    private const int ExactDigits = 15;

    // Thousands are unmistakable when grouped by blanks or apostrophes, or when the other mark follows them.
    private const string GroupedByBlanks = @"(?:(?<group>[ '\u00A0\u202F])[0-9]{3})+(?:[.,][0-9]+)?";
    private const string GroupedByCommas = @"(?:(?<group>,)[0-9]{3})+\.[0-9]+";
    private const string GroupedByPoints = @"(?:(?<group>\.)[0-9]{3})+,[0-9]+";

    private static readonly SearchValues<byte> PlainBytes = SearchValues.Create("0123456789.,"u8);

    private byte _mark;
    private int _markLine;

    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    public static bool IsPlain(ReadOnlySpan<byte> cell) => !cell.ContainsAnyExcept(PlainBytes);

    /// <summary>Returns what is wrong with the cell, or null.</summary>
    [MethodImpl(Hot)]
    public string? Parse(ReadOnlySpan<byte> cell, int line, out double value)
    {
        bool isNegative = cell is [(byte)'-', ..];
        long digits = 0;
        int digitCount = 0;
        int markAt = -1;
        int at = isNegative ? 1 : 0;
        for (; at < cell.Length && digitCount <= ExactDigits; at++)
        {
            int digit = cell[at] - '0';
            if ((uint)digit <= 9)
            {
                digits = 10 * digits + digit;
                digitCount++;
            }
            else if (markAt < 0 && cell[at] is (byte)'.' or (byte)',')
            {
                markAt = at;
            }
            else
            {
                break;
            }
        }
        if (at < cell.Length || digitCount is 0 or > ExactDigits)
            return ParseUnusual(Encoding.UTF8.GetString(cell), line, out value);

        int decimals = markAt < 0 ? 0 : cell.Length - 1 - markAt;
        value = (isNegative ? -digits : digits) / PowersOfTen[decimals];
        return markAt < 0 || cell[markAt] == _mark ? null : NoteMark(cell[markAt], line);
    }

    private string? ParseUnusual(string text, int line, out double value)
    {
        text = text.Replace('−', '-');
        if (Grouped().Match(text) is { Success: true } match)
            text = text.Replace(match.Groups["group"].Value, "", StringComparison.Ordinal);
        if (!double.TryParse(text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out value))
            return "is not a number.";
        if (!double.IsFinite(value))
            return "is not a finite number.";
        if (Math.Abs(value) > Limits.Magnitude)
            return $"is larger than the limit of {Limits.Magnitude:0e0}.";
        int markAt = text.IndexOfAny(['.', ',']);
        return markAt < 0 ? null : NoteMark((byte)text[markAt], line);
    }

    private string? NoteMark(byte mark, int line)
    {
        if (_mark == 0)
        {
            _mark = mark;
            _markLine = line;
        }
        if (mark == _mark)
            return null;
        return $"is ambiguous: line {_markLine} has '{(char)_mark}' as its decimal mark. "
            + "Use one decimal mark, and no mark for thousands.";
    }

    [GeneratedRegex("^[+-]?[0-9]{1,3}(?:" + GroupedByBlanks + "|" + GroupedByCommas + "|" + GroupedByPoints + ")$")]
    private static partial Regex Grouped();
}
