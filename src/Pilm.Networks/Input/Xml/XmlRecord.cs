namespace Pilm.Networks.Input.Xml;

/// <summary>One small element of a large file, read whole, so that its parts can be taken in any order.</summary>
internal sealed class XmlRecord
{
    public const int MaxDepth = 32;
    public const int MaxElements = 1_000_000;

    private List<XmlRecord>? _children;
    private string _text = "";

    private XmlRecord(Element element) => Element = element;

    public Element Element { get; }

    public int Line => Element.Line;

    public string Text => _text.Trim();

    /// <summary>The first child of this name.</summary>
    public XmlRecord? this[string name] => _children?.Find(child => child.Element.Name == name);

    /// <summary>Reads the element that the cursor has last returned.</summary>
    public static XmlRecord Read(XmlCursor xml, Element element, InputFile file)
    {
        int count = 0;
        return ReadAt(element, depth: 1);

        XmlRecord ReadAt(Element current, int depth)
        {
            if (++count > MaxElements)
                throw file.Fatal(element.Line, $"the record has more elements than the limit of {MaxElements:N0}.");
            RequireDepth(depth, current, file);
            var record = new XmlRecord(current);
            foreach (Element child in xml.Children(record.Append))
                (record._children ??= []).Add(ReadAt(child, depth + 1));
            return record;
        }
    }

    public static void RequireDepth(int depth, Element element, InputFile file)
    {
        if (depth > MaxDepth)
            throw file.Fatal(element.Line, $"the elements are nested deeper than the limit of {MaxDepth}.");
    }

    /// <summary>That of a child. Null if it is absent or empty.</summary>
    public string? TextOf(string name) => this[name]?.Text is { Length: > 0 } text ? text : null;

    /// <inheritdoc cref="TextOf"/>
    public double? NumberOf(string name) =>
        this[name] is { Text: { Length: > 0 } text } child ? child.Element.Parse(text, "the value") : null;

    /// <inheritdoc cref="TextOf"/>
    public bool? FlagOf(string name) => this[name] is { } child ? child.Flag(TextOf(name), "the value") : null;

    /// <summary>Null for no text, or after a problem has been noted.</summary>
    public bool? Flag(string? text, string what)
    {
        switch (text?.ToLowerInvariant())
        {
            case "true" or "1":
                return true;
            case "false" or "0":
                return false;
            case not null:
                Element.Problem($"{what} {UserText.Quote(text)} is neither true nor false.");
                break;
        }
        return null;
    }

    // Nothing that is used is longer.
    private void Append(string text) => _text = _text.Length > Limits.LineBytes ? _text : _text + text;
}
