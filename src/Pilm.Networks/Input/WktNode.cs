using System.Globalization;
using System.Text.RegularExpressions;
using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Input;

/// <summary>An element of well-known text, such as <c>SPHEROID["GRS 1980",6378137,298.257222101]</c>.</summary>
internal sealed partial record WktNode(string Keyword)
{
    // Far deeper than any coordinate system goes.
    private const int MaxDepth = 20;

    // As a share. It tells the survey foot from all others.
    private const double SameUnit = 1e-8;

    // They are written with too few digits, for instance to reach a pole exactly.
    private static readonly double[] EndlessUnits = [Angles.Degree, Angles.Gon, 1200.0 / 3937];

    // Version 2 of well-known text has its own words for much of version 1, and often two.
    private static readonly (string Keyword, string Others)[] Synonyms =
    [
        ("PROJCS", "PROJCRS PROJECTEDCRS"),
        ("GEOGCS", "GEOGCRS GEOGRAPHICCRS GEODCRS GEODETICCRS BASEGEOGCRS BASEGEODCRS"),
        ("COMPD_CS", "COMPOUNDCRS"),
        ("VERT_CS", "VERTCS VERTCRS VERTICALCRS"),
        ("DATUM", "GEODETICDATUM TRF ENSEMBLE"),
        ("SPHEROID", "ELLIPSOID"),
        ("PRIMEM", "PRIMEMERIDIAN"),
        ("PROJECTION", "METHOD"),
        ("UNIT", "LENGTHUNIT ANGLEUNIT SCALEUNIT"),
        ("AUTHORITY", "ID"),
    ];

    /// <summary>Its quoted texts and bare words.</summary>
    public List<string> Texts { get; } = [];

    public List<double> Numbers { get; } = [];

    public List<WktNode> Children { get; } = [];

    public string Name => Texts.FirstOrDefault("");

    /// <summary>Its name as <see cref="Simplify"/> leaves it.</summary>
    public string SimpleName => Simplify(Name);

    /// <summary>The EPSG code that it claims.</summary>
    public int? Code =>
        All("AUTHORITY").FirstOrDefault(id => id.SimpleName == "epsg") switch
        {
            { Numbers: [double number, ..] } => (int)number,
            { Texts: [_, string text, ..] } => EpsgCodes.NumberOf(text),
            _ => null,
        };

    /// <summary>The size of its own unit, or of that of its axes, in metres or radians.</summary>
    public double? Unit =>
        (Child("UNIT") ?? Child("AXIS")?.Child("UNIT"))?.Numbers is [double size, ..] ? Exact(size) : null;

    /// <summary>
    /// An element whose children are those of the text, with the keywords of version 1. Null if the brackets do not
    /// match.
    /// </summary>
    public static WktNode? Parse(string text)
    {
        var open = new Stack<WktNode>([new WktNode("")]);
        foreach (Match token in Token().Matches(text))
        {
            if (token.Groups["keyword"] is { Success: true } keyword)
            {
                var node = new WktNode(InVersionOne(keyword.Value.ToUpperInvariant()));
                open.Peek().Children.Add(node);
                open.Push(node);
            }
            else if (token.Value is "]" or ")")
            {
                open.Pop();
            }
            else if (double.TryParse(token.Value, NumberStyles.Float, CultureInfo.InvariantCulture, out double number))
            {
                open.Peek().Numbers.Add(number);
            }
            else
            {
                open.Peek().Texts.Add(token.Value.Trim('"').Replace("\"\"", "\"", StringComparison.Ordinal));
            }
            if (open.Count is 0 or > MaxDepth)
                return null;
        }
        return open.Count == 1 ? open.Peek() : null;
    }

    /// <summary>In lower case and without punctuation, but for the plus of CH1903+.</summary>
    public static string Simplify(string name) =>
        string.Concat(name.Where(letter => char.IsLetterOrDigit(letter) || letter == '+')).ToLowerInvariant();

    public WktNode? Child(string keyword) => Children.Find(child => child.Keyword == keyword);

    public IEnumerable<WktNode> All(string keyword) => Children.Where(child => child.Keyword == keyword);

    private static double Exact(double unit) =>
        EndlessUnits.FirstOrDefault(known => Math.Abs(unit / known - 1) < SameUnit, unit);

    private static string InVersionOne(string keyword) =>
        Array.Find(Synonyms, synonym => synonym.Others.Split(' ').Contains(keyword)).Keyword ?? keyword;

    [GeneratedRegex("""(?>(?<keyword>\w+)\s*)[\[(]|(?:"[^"]*")+|[\])]|[^\s,\[\]()"]+""")]
    private static partial Regex Token();
}
