using System.Text;
using System.Xml;

namespace Pilm.Networks.Input.Gama;

/// <summary>
/// Walks an XML file element by element. It loads nothing from outside the file and expands no declared entity.
/// </summary>
internal sealed class XmlCursor(Stream stream, string path, Findings findings) : IDisposable
{
    private const string Namespace = "http://www.gnu.org/software/gama/gama-local";

    private readonly XmlReader _reader = XmlReader.Create(
        stream,
        new XmlReaderSettings
        {
            DtdProcessing = DtdProcessing.Ignore,
            XmlResolver = null,
            IgnoreComments = true,
            IgnoreProcessingInstructions = true,
            IgnoreWhitespace = true,
        }
    );

    private int Line => ((IXmlLineInfo)_reader).LineNumber;

    private bool IsAtText =>
        _reader.NodeType is XmlNodeType.Text or XmlNodeType.CDATA && !string.IsNullOrWhiteSpace(_reader.Value);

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

    public void Dispose() => _reader.Dispose();

    private bool MoveWithinElement() => _reader.Read() && _reader.NodeType != XmlNodeType.EndElement;

    private Element Current()
    {
        if (_reader.NamespaceURI is not ("" or Namespace))
            throw findings.Fatal(path, Line, $"the namespace must be {Namespace}.");
        string name = _reader.LocalName;
        int line = Line;
        Dictionary<string, string> attributes = [];
        while (_reader.MoveToNextAttribute())
        {
            if (_reader.NamespaceURI == "")
                attributes[_reader.LocalName] = _reader.Value;
        }
        _reader.MoveToElement();
        return new Element(name, line, attributes, path, findings);
    }
}
