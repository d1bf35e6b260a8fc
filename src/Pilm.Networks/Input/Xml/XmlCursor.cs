using System.Text;
using System.Text.RegularExpressions;
using System.Xml;

namespace Pilm.Networks.Input.Xml;

/// <summary>
/// Walks an XML file element by element. It loads nothing from outside the file and expands no declared entity.
/// </summary>
internal sealed partial class XmlCursor(XmlReader reader, string path, Findings findings, string? onlyNamespace)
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

    private readonly XmlReader _reader = reader;

    // Most elements have none, and taking from it changes nothing.
    private readonly Dictionary<string, string> _noAttributes = [];

    private int Line => ((IXmlLineInfo)_reader).LineNumber;

    private bool IsAtText =>
        _reader.NodeType is XmlNodeType.Text or XmlNodeType.CDATA && !string.IsNullOrWhiteSpace(_reader.Value);

    /// <summary>Reads a file's root. One that declares no encoding but UTF-8 is decoded like any other text.</summary>
    /// <param name="path">The file.</param>
    /// <param name="options">For its encoding.</param>
    /// <param name="findings">Takes its problems.</param>
    /// <param name="onlyNamespace">The one that elements may have. Null allows any.</param>
    /// <param name="readRoot">Reads the root to its end.</param>
    public static void Walk(
        string path,
        InputOptions options,
        Findings findings,
        string? onlyNamespace,
        Action<XmlCursor, Element> readRoot
    )
    {
        try
        {
            using XmlReader reader = Open(path, options, findings);
            var cursor = new XmlCursor(reader, path, findings, onlyNamespace);
            foreach (Element root in cursor.Children())
                readRoot(cursor, root);
        }
        catch (XmlException error)
        {
            string message = string.Concat(error.Message.Take(MaxParserMessage).Where(c => !char.IsControl(c)));
            throw findings.Fatal(path, Math.Max(1, error.LineNumber), $"this is not well-formed XML. {message}");
        }
    }

    /// <summary>
    /// The children of the element last returned, or at first the root. The caller reads each to its end.
    /// </summary>
    public IEnumerable<Element> Children()
    {
        if (_reader.IsEmptyElement)
            yield break;
        while (MoveWithinElement())
        {
            if (_reader.NodeType == XmlNodeType.Element)
                yield return Current();
            else if (IsAtText)
                findings.Problem(path, Line, $"unexpected text {UserText.Quote(_reader.Value.Trim())}.");
        }
    }

    /// <summary>Passes over the element last returned.</summary>
    public void Skip()
    {
        int depth = _reader.Depth;
        bool isWithin = !_reader.IsEmptyElement;
        while (isWithin && _reader.Read())
            isWithin = _reader.Depth > depth;
    }

    public void ExpectNoChildren(Element parent)
    {
        if (Children().FirstOrDefault() is { } child)
            throw Unexpected(child, parent);
    }

    public string ReadText(Element parent)
    {
        if (_reader.IsEmptyElement)
            return "";
        var text = new StringBuilder();
        while (MoveWithinElement())
        {
            if (_reader.NodeType == XmlNodeType.Element)
                throw Unexpected(Current(), parent);
            text.Append(_reader.Value).Append(' ');
        }
        return text.ToString();
    }

    /// <summary>An element out of place ends the reading, so nesting can never grow deeper than the format's.</summary>
    public InputException Unexpected(Element child, Element parent) =>
        findings.Fatal(
            path,
            child.Line,
            $"the element {UserText.Quote(child.Name)} does not belong here in <{parent.Name}>."
        );

    private static XmlReader Open(string path, InputOptions options, Findings findings)
    {
        if (OtherEncoding().IsMatch(TextFile.Head(path)))
            return XmlReader.Create(TextFile.Open(path, Limits.StreamedBytes), Settings);

        // The parser allows nothing before the declaration.
        TextReader text = TextFile.OpenText(path, options, findings);
        XmlReaderSettings settings = Settings.Clone();
        while (text.Peek() is ' ' or '\t' or '\r' or '\n' or '\uFEFF')
            settings.LineNumberOffset += text.Read() == '\n' ? 1 : 0;
        return XmlReader.Create(text, settings);
    }

    [GeneratedRegex("""^<\?xml[^>]*encoding=["'](?!utf-?(?:8|16))""", RegexOptions.IgnoreCase)]
    private static partial Regex OtherEncoding();

    private bool MoveWithinElement() => _reader.Read() && _reader.NodeType != XmlNodeType.EndElement;

    private Element Current()
    {
        if (onlyNamespace is not null && _reader.NamespaceURI != "" && _reader.NamespaceURI != onlyNamespace)
            throw findings.Fatal(path, Line, $"the namespace must be {onlyNamespace}.");
        string name = _reader.LocalName;
        int line = Line;
        Dictionary<string, string> attributes = _reader.HasAttributes ? [] : _noAttributes;
        while (_reader.MoveToNextAttribute())
        {
            if (_reader.NamespaceURI == "")
                attributes[_reader.LocalName] = _reader.Value;
        }
        _reader.MoveToElement();
        return new Element(name, line, attributes, path, findings);
    }
}
