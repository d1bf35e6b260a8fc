using System.Globalization;
using System.Text;
using System.Xml;

namespace Pilm.Networks.Input.Gama;

/// <summary>One element's attributes. Those that nobody takes are reported as unknown.</summary>
internal sealed class Element(
    string name,
    int line,
    Dictionary<string, string> attributes,
    string path,
    Findings findings
)
{
    public string Name { get; } = name;

    public int Line { get; } = line;

    public void Problem(string cause) => findings.Problem(path, Line, $"<{Name}>: {cause}");

    /// <summary>The attribute with its white space collapsed, or null if it is absent or empty.</summary>
    public string? Text(string attribute) =>
        attributes.Remove(attribute, out string? value)
        && value.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries) is [_, ..] words
            ? string.Join(' ', words)
            : null;

    public double? Number(string attribute) => Text(attribute) is { } text ? Parse(text, attribute) : null;

    public double RequiredNumber(string attribute) => Parse(Text(attribute), attribute);

    public double? Positive(string attribute)
    {
        double? value = Number(attribute);
        if (value < Limits.SmallestSigma)
            Problem($"{attribute} must be greater than zero.");
        return value;
    }

    /// <summary>A finite number, or NaN after a problem has been noted.</summary>
    public double Parse(string? text, string what)
    {
        if (
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && Math.Abs(value) <= Limits.Magnitude
        )
            return value;
        Problem(
            text is null
                ? $"{what} is missing."
                : $"{what} {Findings.Quote(text)} is not a finite number of at most {Limits.Magnitude:0e0}."
        );
        return double.NaN;
    }

    public string Choice(string attribute, params string[] allowed)
    {
        string value = Text(attribute) ?? allowed[0];
        if (allowed.Contains(value))
            return value;
        Problem($"{attribute} is {Findings.Quote(value)}; it must be one of {string.Join(", ", allowed)}.");
        return allowed[0];
    }

    /// <summary>Reports every attribute that was not taken and is not among <paramref name="ignored"/>.</summary>
    public void Finish(params string[] ignored)
    {
        foreach (string unknown in attributes.Keys.Except(ignored))
            Problem($"unknown attribute {Findings.Quote(unknown)}.");
    }
}

/// <summary>Walks an XML file element by element. It loads nothing from outside the file and expands no declared entity.</summary>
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

    /// <summary>The children of the element last returned, or at first the root. The caller reads each to its end.</summary>
    public IEnumerable<Element> Children()
    {
        if (_reader.IsEmptyElement)
            yield break;
        while (_reader.Read() && _reader.NodeType != XmlNodeType.EndElement)
        {
            if (_reader.NodeType == XmlNodeType.Element)
                yield return Current();
            else if (
                _reader.NodeType is XmlNodeType.Text or XmlNodeType.CDATA
                && !string.IsNullOrWhiteSpace(_reader.Value)
            )
                findings.Problem(path, Line, $"unexpected text {Findings.Quote(_reader.Value.Trim())}.");
        }
    }

    public void ExpectNoChildren(Element parent)
    {
        foreach (Element child in Children())
            throw Unexpected(child, parent);
    }

    public string ReadText(Element parent)
    {
        var text = new StringBuilder();
        if (_reader.IsEmptyElement)
            return "";
        while (_reader.Read() && _reader.NodeType != XmlNodeType.EndElement)
            text.Append(_reader.NodeType == XmlNodeType.Element ? throw Unexpected(Current(), parent) : _reader.Value)
                .Append(' ');
        return text.ToString();
    }

    /// <summary>Every element out of place ends the reading, so nesting can never grow deeper than the format's.</summary>
    public InputException Unexpected(Element child, Element parent) =>
        findings.Fatal(
            path,
            child.Line,
            $"the element {Findings.Quote(child.Name)} does not belong here in <{parent.Name}>."
        );

    public void Dispose() => _reader.Dispose();

    private Element Current()
    {
        if (_reader.NamespaceURI is not ("" or Namespace))
            throw findings.Fatal(path, Line, $"the namespace must be {Namespace}.");
        var (name, line) = (_reader.LocalName, Line);
        Dictionary<string, string> attributes = [];
        while (_reader.MoveToNextAttribute())
            if (_reader.NamespaceURI == "")
                attributes[_reader.LocalName] = _reader.Value;
        _reader.MoveToElement();
        return new Element(name, line, attributes, path, findings);
    }
}
