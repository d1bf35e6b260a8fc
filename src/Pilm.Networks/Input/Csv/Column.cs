using System.Text.RegularExpressions;

namespace Pilm.Networks.Input.Csv;

/// <summary>A column that a reader looks for, under its own name or another that people use for it.</summary>
internal sealed partial record Column(string Name, params string[] Aliases)
{
    public static readonly Column Sigma = new("sigma", "stdev", "stddev", "std", "sd", "standarddeviation");

    public bool IsRequired { get; init; }

    /// <summary>Whether the column's own name settles a tie, as it does between <c>id</c> and a descriptive <c>name</c>.</summary>
    public bool OwnNameWins { get; init; }

    /// <summary>Lower case, without blanks and punctuation.</summary>
    public static string Simplify(string text) => string.Concat(text.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>Splits "Easting [m]" into its simplified name and its unit, which may be empty.</summary>
    public static (string Name, string Unit) Parse(string header) =>
        WithUnit().Match(header) is { Success: true } match
            ? (Simplify(match.Groups[1].Value), match.Groups[2].Value.Trim().ToLowerInvariant())
            : (Simplify(header), "");

    public bool Answers(string simplified) => simplified == Name || Aliases.Contains(simplified);

    [GeneratedRegex(@"^(.+?)(?:[(\[](?<2>[^)\]]*)[)\]]|[_ /](?<2>m|mm|cm|km|ft|deg|gon))$", RegexOptions.IgnoreCase)]
    private static partial Regex WithUnit();
}
