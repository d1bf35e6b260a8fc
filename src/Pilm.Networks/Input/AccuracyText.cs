using System.Globalization;
using System.Text.RegularExpressions;

namespace Pilm.Networks.Input;

/// <summary>Standard deviations as data sheets write them: 2mm+2ppm, ±3", 0.5 mgon or 0.7mm/√km.</summary>
internal static partial class AccuracyText
{
    private const double Million = 1e6;

    private const string Number = @"(?<number>[0-9]{1,15}(?:[.,][0-9]*)?|[.,][0-9]+)";
    private const string Symbol = @"(?<unit>(?>[a-z°º""″”'′’]+?(?=sqrt|[^a-z°º""″”'′’]|$)))";
    private const string RootKilometre = @"(?:(?:√|sqrt|root) ?(?:km|\(km\))|km ?\^ ?(?:0[.,]5|\(1/2\)))";
    private const string PerRoot = $@"(?<root> ?(?:[/*·×x]|per)? ?{RootKilometre})";
    private const string Term = $"(?<term>{Number} ?{Symbol}{PerRoot}?)";

    /// <summary>False if the text is not of that form. One that is, and makes no sense, has a fault.</summary>
    public static bool TryParse(string text, Quantity quantity, out Accuracy accuracy, out string? fault)
    {
        accuracy = new Accuracy(0);
        fault = null;
        Match sum = SumIn(text);
        if (!sum.Success)
            return false;
        foreach (Capture term in sum.Groups["term"].Captures)
            fault ??= AddTerm(OneTerm().Match(term.Value), quantity, ref accuracy);
        return true;
    }

    /// <summary>Those that a text of that form names.</summary>
    public static IEnumerable<WrittenUnit> UnitsIn(string text) =>
        SumIn(text).Groups["unit"].Captures.Select(symbol => WrittenUnit.Named(symbol.Value)).OfType<WrittenUnit>();

    private static Match SumIn(string text) => Sum().Match(Blanks().Replace(FullWidth.ToAscii(text), " "));

    private static string? AddTerm(Match term, Quantity quantity, ref Accuracy accuracy)
    {
        double number = double.Parse(term.Groups["number"].Value.Replace(',', '.'), CultureInfo.InvariantCulture);
        string symbol = term.Groups["unit"].Value;
        bool isPerRoot = term.Groups["root"].Success;
        bool isPpm = symbol.Equals("ppm", StringComparison.OrdinalIgnoreCase) && !isPerRoot;
        if (quantity == Quantity.Angle && (isPpm || isPerRoot))
            return "grows with the length, which only that of a length can. For angles, give a centring error.";
        if (isPpm)
        {
            accuracy = accuracy with { PerMetre = accuracy.PerMetre + number / Million };
            return null;
        }

        if (WrittenUnit.Named(symbol) is not { } unit)
            return $"has a unit that is not known. Known are ppm, mm/sqrt(km), {WrittenUnit.Examples}.";
        if (unit.Quantity != quantity)
            return quantity == Quantity.Angle ? "is a length, not an angle." : "is an angle, not a length.";
        double size = unit.Convert(number);
        if (double.IsNaN(size))
            return Sexagesimal.PackedFault;
        if (isPerRoot)
            accuracy = accuracy with { PerRootKilometre = accuracy.PerRootKilometre + size };
        else
            accuracy = accuracy with { Constant = accuracy.Constant + size };
        return null;
    }

    [GeneratedRegex(
        $@"^(?:±|\+/?-)? ?(?<open>\()?{Term}(?: ?[+± ] ?{Term}){{0,2}}(?(open)\))$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Sum();

    [GeneratedRegex($"^{Term}$", RegexOptions.IgnoreCase)]
    private static partial Regex OneTerm();

    [GeneratedRegex(@"\s+")]
    private static partial Regex Blanks();
}
