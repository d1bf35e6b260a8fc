using System.Globalization;

namespace Pilm.Networks.Input.StarNet;

/// <summary>One line of a data file. What is wrong with it is thrown as a <see cref="FormatException"/>.</summary>
/// <param name="Code">That of its record, or its inline option with the full stop, in upper case.</param>
/// <param name="Fields">Those after the code.</param>
/// <param name="Description">Without its opening quote. It may be empty.</param>
internal sealed record DataLine(string Code, string[] Fields, string Description)
{
    private const string Quotes = "'\"‘’“”";

    public byte File { get; init; }

    public int Number { get; init; }

    /// <summary>Null for a comment or an empty line.</summary>
    public static DataLine? Of(ReadOnlySpan<char> text)
    {
        if (text.IndexOf('#') is >= 0 and int comment)
            text = text[..comment];
        List<string> fields = [];
        for (text = text.Trim(); !text.IsEmpty && !Quotes.Contains(text[0], StringComparison.Ordinal); )
        {
            int end = 0;
            while (end < text.Length && !char.IsWhiteSpace(text[end]))
                end++;
            AddFields(text[..end], fields);
            text = text[end..].TrimStart();
        }
        if (fields.Count == 0)
            return null;
        string description = text.IsEmpty ? "" : text[1..].TrimEnd(Quotes).Trim().ToString();
        return new DataLine(fields[0].ToUpperInvariant(), [.. fields[1..]], description);
    }

    public static FormatException Fault(string cause) => new(cause);

    public static double NumberIn(string field) =>
        TryNumber(field) ?? throw Fault($"{UserText.Quote(field)} is not a number up to {Limits.Magnitude:0e0}.");

    public static double? TryNumber(string field) =>
        double.TryParse(field.Replace('−', '-'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && Math.Abs(value) <= Limits.Magnitude
            ? value
            : null;

    /// <summary>The one of these that a word abbreviates, or null.</summary>
    public static string? Keyword(string word, params string[] keywords)
    {
        string[] begun = Array.FindAll(keywords, keyword =>
            keyword.StartsWith(word, StringComparison.OrdinalIgnoreCase)
        );
        return begun.Length == 1 ? begun[0] : Array.Find(begun, keyword => keyword.Length == word.Length);
    }

    /// <summary>The names in its first field.</summary>
    public string[] Stations(int count, char separator)
    {
        if (Fields.Length == 0)
            throw Fault($"the record {Code} names no station.");
        string[] names = count == 1 ? [Fields[0]] : Fields[0].Split(separator);
        return names.Length == count && !names.Contains("")
            ? names
            : throw Fault($"{UserText.Quote(Fields[0])} must be {count} stations with '{separator}' between them.");
    }

    // Commas separate too, but 100,25 may be one number or two. It stays whole, and is refused as neither.
    private static void AddFields(ReadOnlySpan<char> word, List<string> fields)
    {
        int comma = word.IndexOf(',');
        bool mayBeDecimal =
            fields.Count > 0
            && comma > 0
            && comma < word.Length - 1
            && char.IsAsciiDigit(word[comma - 1])
            && char.IsAsciiDigit(word[comma + 1])
            && !word.Contains('.')
            && (word.Count(',') == 1 || word.Contains('/'));
        if (comma < 0 || mayBeDecimal)
            fields.Add(word.ToString());
        else
            fields.AddRange(word.ToString().Split(',', StringSplitOptions.RemoveEmptyEntries));
    }
}
