using Pilm.Networks.Input.Xml;

namespace Pilm.Networks.Input.DynAdjust;

/// <summary>Walks a DynaML file.</summary>
internal sealed class DynaMlFile(Source source)
{
    public const string Root = "DnaXmlFormat";
    public const string StationElement = "DnaStation";
    private const string MeasurementElement = "DnaMeasurement";

    // They say nothing that an adjustment uses.
    private static readonly string[] Remarks =
    [
        .. "Description Source MeasurementID ClusterID EpochOfObservation".Split(' '),
        .. "Comment Comments Note Notes Remark Remarks".Split(' '),
    ];

    private readonly HashSet<string> _unknown = [];

    public XmlCursor Xml { get; private set; } = null!;

    /// <summary>That of the root.</summary>
    public WrittenFrame Frame { get; private set; }

    public void ReadStations(StationList stations) =>
        ReadEach(StationElement, element => stations.Add(ReadStation(element), Frame));

    public void ReadMeasurements(MeasurementList measurements) =>
        ReadEach(MeasurementElement, element => new DynaMlMeasurement(this, measurements, element.Line).Read());

    /// <summary>Reads the current element's children.</summary>
    /// <param name="fields">Takes the texts as they come.</param>
    /// <param name="names">Those that hold a text, and come once.</param>
    /// <param name="tryRead">Is offered each child first, and says whether it has read it.</param>
    public DynaMlFields ReadFields(DynaMlFields fields, string[] names, Predicate<Element>? tryRead = null)
    {
        foreach (Element child in Xml.Children())
        {
            if (tryRead?.Invoke(child) == true)
                continue;
            if (!names.Contains(child.Name))
                PassOver(child);
            else if (!fields.TryAdd(child.Name, (Xml.ReadText(child).Trim(), child.Line)))
                child.Problem("it is given twice.");
        }
        return fields;
    }

    // Reads the root's children of one name, and passes over the rest.
    private void ReadEach(string name, Action<Element> read) =>
        XmlCursor.Walk(source, onlyNamespace: null, (xml, root) =>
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

    private StationText ReadStation(Element element)
    {
        var position = new DynaMlFields(source, element.Line);
        string[] names = ["Name", "Constraints", "Type", "Description"];
        DynaMlFields own = ReadFields(new(source, element.Line), names, child =>
        {
            if (child.Name == "StationCoord")
                position = ReadFields(new(source, child.Line), ["Name", "XAxis", "YAxis", "Height", "HemisphereZone"]);
            return child.Name == "StationCoord";
        });
        return new StationText(source, element.Line, own.Text("Name"), own.Text("Constraints"), own.Text("Type"))
        {
            Coordinates = [position.Text("XAxis"), position.Text("YAxis"), position.Text("Height")],
            Zone = position.Text("HemisphereZone"),
            Description = own.Text("Description"),
        };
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
