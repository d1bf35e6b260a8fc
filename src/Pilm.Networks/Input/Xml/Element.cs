using System.Globalization;

namespace Pilm.Networks.Input.Xml;

/// <summary>
/// One element's attributes. Reading one takes it; those that nobody takes are reported as unknown.
/// </summary>
internal sealed class Element(string name, int line, Dictionary<string, string> attributes, InputFile file)
{
    public string Name { get; } = name;

    public int Line { get; } = line;

    public static string[] WordsOf(string text) => text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    public void Problem(string cause) => file.Problem(Line, $"<{Name}>: {cause}");

    public void Warn(string text) => file.Warn(Line, $"<{Name}>: {text}");

    public void Ignore(string attribute) => attributes.Remove(attribute);

    /// <summary>The attribute with its white space collapsed, or null if it is absent or empty.</summary>
    public string? Text(string attribute)
    {
        if (!attributes.Remove(attribute, out string? value))
            return null;
        string[] words = WordsOf(value);
        return words.Length == 0 ? null : string.Join(' ', words);
    }

    public double? Number(string attribute) => Text(attribute) is { } text ? Parse(text, attribute) : null;

    /// <summary>Zero if it is missing or no number. A value that no result depends on cannot be wrong.</summary>
    public double UnusedNumber(string attribute) =>
        double.TryParse(Text(attribute), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? value
            : 0;

    public double RequiredNumber(string attribute) => Parse(Text(attribute), attribute);

    public double? Positive(string attribute)
    {
        double? value = Number(attribute);
        if (value < Limits.MinSigma)
            Problem($"{attribute} must be greater than zero.");
        return value;
    }

    /// <summary>A finite number, or NaN after a problem has been noted.</summary>
    public double Parse(string? text, string what)
    {
        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        if (isNumber && Math.Abs(value) <= Limits.Magnitude)
            return value;
        if (text is null)
            Problem($"{what} is missing.");
        else
            Problem($"{what} {UserText.Quote(text)} is not a finite number of at most {Limits.Magnitude:0e0}.");
        return double.NaN;
    }

    /// <summary>One of the allowed values, of which the first is the default.</summary>
    public string Choice(string attribute, params string[] allowed)
    {
        string value = Text(attribute) ?? allowed[0];
        if (allowed.Contains(value))
            return value;
        Problem($"{attribute} is {UserText.Quote(value)}; it must be one of {string.Join(", ", allowed)}.");
        return allowed[0];
    }

    /// <summary>Reports every attribute that was not taken and is not among <paramref name="ignored"/>.</summary>
    public void Finish(params string[] ignored)
    {
        foreach (string unknown in attributes.Keys.Except(ignored))
            Problem($"unknown attribute {UserText.Quote(unknown)}.");
    }
}
