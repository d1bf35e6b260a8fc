using System.Globalization;
using System.Text.RegularExpressions;

namespace Pilm.Networks.Input;

/// <summary>An element of well-known text, such as <c>SPHEROID["GRS 1980",6378137,298.257222101]</c>.</summary>
internal sealed partial record WktNode(string Keyword)
{
    // Far deeper than any coordinate system goes.
    private const int MaxDepth = 20;

    /// <summary>Its quoted texts and bare words.</summary>
    public List<string> Texts { get; } = [];

    public List<double> Numbers { get; } = [];

    public List<WktNode> Children { get; } = [];

    public string Name => Texts.FirstOrDefault("");

    /// <summary>Null if the text is not one element with matching brackets.</summary>
    public static WktNode? Parse(string text)
    {
        var open = new Stack<WktNode>([new WktNode("")]);
        foreach (Match token in Token().Matches(text))
        {
            if (token.Groups["keyword"] is { Success: true } keyword)
            {
                var node = new WktNode(keyword.Value.ToUpperInvariant());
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
                open.Peek().Texts.Add(token.Value.Trim('"'));
            }
            if (open.Count is 0 or > MaxDepth)
                return null;
        }
        return open.Count == 1 ? open.Peek().Children.FirstOrDefault() : null;
    }

    public WktNode? Child(string keyword) => Children.Find(child => child.Keyword == keyword);

    [GeneratedRegex("""(?>(?<keyword>\w+)\s*)[\[(]|"[^"]*"|[\])]|[^\s,\[\]()"]+""")]
    private static partial Regex Token();
}
