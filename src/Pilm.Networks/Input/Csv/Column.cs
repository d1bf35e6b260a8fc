using System.Text.RegularExpressions;

namespace Pilm.Networks.Input.Csv;

/// <summary>A column that a reader looks for, under its own name or another that people use for it.</summary>
internal sealed partial record Column(string Name, params string[] Aliases)
{
    /// <summary>The position of a column that a file does not have. Its cells read as empty.</summary>
    public const int Absent = -1;

    public static readonly Column Sigma = new("sigma", "stdev", "stddev", "std", "sd", "standarddeviation");

    /// <summary>Names the unit of each row.</summary>
    public static readonly Column Unit = new("unit", "units") { OwnNameWins = true };

    public bool IsRequired { get; init; }

    /// <summary>Whether its own name settles a tie, as between <c>id</c> and a descriptive <c>name</c>.</summary>
    public bool OwnNameWins { get; init; }

    /// <summary>Whether it is ignored, and not refused, where two could be meant or its unit is not known.</summary>
    public bool IsDispensable { get; init; }

    /// <summary>Whether its cells are names, which count as they look, and not as numbers.</summary>
    public bool HoldsNames { get; init; }

    /// <summary>Lower case, without blanks and punctuation.</summary>
    public static string Simplify(string text) =>
        string.Concat(FullWidth.ToAscii(text).Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>Splits "Easting [m]" into its simplified name and its unit, which may be empty.</summary>
    public static (string Name, string Unit) Parse(string heading)
    {
        Match match = WithUnit().Match(FullWidth.ToAscii(heading));
        if (!match.Success)
            return (Simplify(heading), "");
        return (Simplify(match.Groups["name"].Value), match.Groups["unit"].Value.Trim().ToLowerInvariant());
    }

    public bool Answers(string simplified) => simplified == Name || Aliases.Contains(simplified);

    [GeneratedRegex(
        @"^(?<name>.+?)(?:[(\[](?<unit>[^)\]]*)[)\]]"
            + "|[_ /](?<unit>m|mm|cm|km|ft|feet|ift|usft|deg|dms|sec|arcsec|gon|mgon|cc))$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex WithUnit();
}
