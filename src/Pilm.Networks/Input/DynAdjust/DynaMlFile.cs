using Pilm.Networks.Input.Xml;

namespace Pilm.Networks.Input.DynAdjust;

/// <summary>The text of an element that has no children, and its line.</summary>
internal readonly record struct Field(string Text, int Line);

/// <summary>Walks a DynaML file.</summary>
internal sealed class DynaMlFile(Source source, InputOptions options)
{
    public const string Root = "DnaXmlFormat";
    public const string StationElement = "DnaStation";
    public const string MeasurementElement = "DnaMeasurement";

    // They say nothing that an adjustment uses.
    private static readonly string[] Remarks =
    [
        .. "Description Source MeasurementID ClusterID EpochOfObservation".Split(' '),
        .. "Comment Comments Note Notes Remark Remarks".Split(' '),
    ];

    private readonly HashSet<string> _unknown = [];

    public Source Source => source;

    public XmlCursor Xml { get; private set; } = null!;

    /// <summary>That of the root.</summary>
    public WrittenFrame Frame { get; private set; }

    /// <summary>Reads the root's children of one name, and passes over the rest.</summary>
    public void ReadEach(string name, Action<Element> read) =>
        XmlCursor.Walk(source.Path, options, source.Findings, onlyNamespace: null, (xml, root) =>
        {
            if (root.Name != Root)
                throw source.Fatal(root.Line, $"the root element is {UserText.Quote(root.Name)}, not {Root}.");
            Xml = xml;
            Frame = new WrittenFrame(root.Text("referenceframe") ?? "", root.Text("epoch") ?? "");
            foreach (Element child in xml.Children())
            {
                if (child.Name == name)
                    read(child);
                else if (child.Name is StationElement or MeasurementElement)
                    xml.Skip();
                else
                    throw xml.Unexpected(child, root);
            }
        });

    public void ReadStations(StationList stations) => ReadEach(StationElement, element =>
        {
            Dictionary<string, Field> position = [];
            Dictionary<string, Field> fields = ReadFields(["Name", "Constraints", "Type"], child =>
            {
                if (child.Name == "StationCoord")
                    position = ReadFields(["Name", "XAxis", "YAxis", "Height", "HemisphereZone"]);
                return child.Name == "StationCoord";
            });
            string Own(string name) => fields.GetValueOrDefault(name).Text ?? "";
            string OfPosition(string name) => position.GetValueOrDefault(name).Text ?? "";

            string[] coordinates = [OfPosition("XAxis"), OfPosition("YAxis"), OfPosition("Height")];
            var text = new StationText(
                element.Line,
                Own("Name"),
                Own("Constraints"),
                Own("Type"),
                coordinates,
                OfPosition("HemisphereZone")
            );
            stations.Add(text, Frame, source);
        });

    /// <summary>Reads the current element's children.</summary>
    /// <param name="names">Those that hold a text, and come once.</param>
    /// <param name="tryRead">Is offered each child first, and says whether it has read it.</param>
    /// <param name="fields">Takes the texts as they come.</param>
    public Dictionary<string, Field> ReadFields(
        string[] names,
        Predicate<Element>? tryRead = null,
        Dictionary<string, Field>? fields = null
    )
    {
        fields ??= [];
        foreach (Element child in Xml.Children())
        {
            if (tryRead?.Invoke(child) == true)
                continue;
            if (!names.Contains(child.Name))
                PassOver(child);
            else if (!fields.TryAdd(child.Name, new Field(Xml.ReadText(child).Trim(), child.Line)))
                child.Problem("it is given twice.");
        }
        return fields;
    }

    // Any other may be a misspelt height, scale, frame or flag, without which the numbers would be wrong.
    private void PassOver(Element element)
    {
        if (Remarks.Contains(element.Name))
            Xml.Skip();
        else if (!string.IsNullOrWhiteSpace(Xml.ReadText(element)) && _unknown.Add(element.Name))
            source.Problem(
                element.Line,
                $"the element {UserText.Quote(element.Name)} does not belong here. Correct its name, or remove it."
            );
    }
}
