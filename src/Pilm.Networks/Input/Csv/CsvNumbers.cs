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
    // Thousands are unmistakable when grouped by blanks or apostrophes, or when the other mark follows them.
    private const string GroupedByBlanks = @"(?:(?<group>[ '\u00A0\u202F])[0-9]{3})+(?:[.,][0-9]+)?";
    private const string GroupedByCommas = @"(?:(?<group>,)[0-9]{3})+\.[0-9]+";
    private const string GroupedByPoints = @"(?:(?<group>\.)[0-9]{3})+,[0-9]+";

    private int _markLine;

    /// <summary>The decimal mark of the first number that had one.</summary>
    public byte Mark { get; private set; }

    public static bool AgreeOnMark(IEnumerable<CsvNumbers> ofChunks) =>
        !(ofChunks.Any(numbers => numbers.Mark == '.') && ofChunks.Any(numbers => numbers.Mark == ','));

    /// <summary>The quick way, for a plain number that brings no second decimal mark.</summary>
    [MethodImpl(Inline)]
    public bool TryParseUsual(ReadOnlySpan<byte> cell, int line, out double value) =>
        PlainNumber.TryParse(cell, out value, out byte mark)
        && (mark == Mark || mark == PlainNumber.NoMark || NoteMark(mark, line) is null);

    /// <summary>Returns what is wrong with the cell, or null.</summary>
    public string? Parse(ReadOnlySpan<byte> cell, int line, out double value)
    {
        if (!PlainNumber.TryParse(cell, out value, out byte mark))
            return ParseUnusual(Encoding.UTF8.GetString(cell), line, out value);
        return mark == PlainNumber.NoMark ? null : NoteMark(mark, line);
    }

    private string? ParseUnusual(string text, int line, out double value)
    {
        text = FullWidth.ToAscii(text).Replace('−', '-');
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
        if (Mark == PlainNumber.NoMark)
        {
            Mark = mark;
            _markLine = line;
        }
        if (mark == Mark)
            return null;
        return $"is ambiguous: line {_markLine} has '{(char)Mark}' as its decimal mark. "
            + "Use one decimal mark, and no mark for thousands.";
    }

    [GeneratedRegex("^[+-]?[0-9]{1,3}(?:" + GroupedByBlanks + "|" + GroupedByCommas + "|" + GroupedByPoints + ")$")]
    private static partial Regex Grouped();
}
