using System.Text;
using System.Text.RegularExpressions;
using System.Xml;

namespace Pilm.Networks.Input.Xml;

/// <summary>
/// Walks an XML file element by element. It loads nothing from outside the file and expands no declared entity.
/// </summary>
internal sealed partial class XmlCursor(XmlReader reader, InputFile file, string? onlyNamespace)
{
    // The parser's messages quote the file, which may be one long line.
    private const int MaxParserMessage = 300;

    private static readonly XmlReaderSettings Settings = new()
    {
        DtdProcessing = DtdProcessing.Ignore,
        XmlResolver = null,
        IgnoreComments = true,
        IgnoreProcessingInstructions = true,
        IgnoreWhitespace = true,
        CloseInput = true,
    };

    // Most elements have none, and taking from it changes nothing.
    private readonly Dictionary<string, string> _noAttributes = [];

    private int Line => ((IXmlLineInfo)reader).LineNumber;

    private bool IsAtText =>
        reader.NodeType is XmlNodeType.Text or XmlNodeType.CDATA && !string.IsNullOrWhiteSpace(reader.Value);

    /// <summary>Reads a file's root. One that declares no encoding but UTF-8 is decoded like any other text.</summary>
    /// <param name="file">The one to read.</param>
    /// <param name="onlyNamespace">The one that elements may have. Null allows any.</param>
    /// <param name="readRoot">Reads the root to its end.</param>
    public static void Walk(InputFile file, string? onlyNamespace, Action<XmlCursor, Element> readRoot)
    {
        try
        {
            using XmlReader reader = Open(file);
            var cursor = new XmlCursor(reader, file, onlyNamespace);
            foreach (Element root in cursor.Children())
                readRoot(cursor, root);
        }
        catch (XmlException error)
        {
            string message = string.Concat(error.Message.Take(MaxParserMessage).Where(c => !char.IsControl(c)));
            throw file.Fatal(Math.Max(1, error.LineNumber), $"this is not well-formed XML. {message}");
        }
    }

    /// <summary>
    /// The children of the element last returned, or at first the root. The caller reads each to its end.
    /// </summary>
    /// <param name="takeText">For an element that may have text between them.</param>
    public IEnumerable<Element> Children(Action<string>? takeText = null)
    {
        if (reader.IsEmptyElement)
            yield break;
        while (MoveWithinElement())
        {
            if (reader.NodeType == XmlNodeType.Element)
                yield return Current();
            else if (takeText is not null)
                takeText(reader.Value);
            else if (IsAtText)
                file.Problem(Line, $"unexpected text {UserText.Quote(reader.Value.Trim())}.");
        }
    }

    /// <summary>Passes over the element last returned.</summary>
    public void Skip()
    {
        int depth = reader.Depth;
        bool isWithin = !reader.IsEmptyElement;
        while (isWithin && reader.Read())
            isWithin = reader.Depth > depth;
    }

    public void ExpectNoChildren(Element parent)
    {
        if (Children().FirstOrDefault() is { } child)
            throw Unexpected(child, parent);
    }

    public string ReadText(Element parent)
    {
        if (reader.IsEmptyElement)
            return "";
        var text = new StringBuilder();
        while (MoveWithinElement())
        {
            if (reader.NodeType == XmlNodeType.Element)
                throw Unexpected(Current(), parent);
            text.Append(reader.Value).Append(' ');
        }
        return text.ToString();
    }

    /// <summary>An element out of place ends the reading, so nesting can never grow deeper than the format's.</summary>
    public InputException Unexpected(Element child, Element parent) =>
        file.Fatal(child.Line, $"the element {UserText.Quote(child.Name)} does not belong here in <{parent.Name}>.");

    private static XmlReader Open(InputFile file)
    {
        if (OtherEncoding().IsMatch(TextFile.Head(file.Path)))
            return XmlReader.Create(TextFile.Open(file.Path, Limits.StreamedBytes), Settings);

        // The parser allows nothing before the declaration.
        var text = new StrictReader(file);
        XmlReaderSettings settings = Settings.Clone();
        while (text.Peek() is ' ' or '\t' or '\r' or '\n' or '\uFEFF')
            settings.LineNumberOffset += text.Read() == '\n' ? 1 : 0;
        return XmlReader.Create(text, settings);
    }

    [GeneratedRegex("""^<\?xml[^>]*encoding=["'](?!utf-?(?:8|16))""", RegexOptions.IgnoreCase)]
    private static partial Regex OtherEncoding();

    private bool MoveWithinElement() => reader.Read() && reader.NodeType != XmlNodeType.EndElement;

    private Element Current()
    {
        if (onlyNamespace is not null && reader.NamespaceURI != "" && reader.NamespaceURI != onlyNamespace)
            throw file.Fatal(Line, $"the namespace must be {onlyNamespace}.");
        string name = reader.LocalName;
        int line = Line;
        Dictionary<string, string> attributes = reader.HasAttributes ? [] : _noAttributes;
        while (reader.MoveToNextAttribute())
        {
            if (reader.NamespaceURI == "")
                attributes[reader.LocalName] = reader.Value;
        }
        reader.MoveToElement();
        return new Element(name, line, attributes, file);
    }
}
