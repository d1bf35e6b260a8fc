using Pilm.Networks.Input.Csv;
using Pilm.Networks.Input.Xml;

namespace Pilm.Networks.Input.Field;

/// <summary>A set-up of LandXML, with its lengths in the file's unit.</summary>
internal sealed record LandXmlSetUp(string? Station, int Line, double? Height, bool IsDeleted, string? Instrument);

/// <summary>What the observations of a LandXML file refer to. It may follow them, so it is read first.</summary>
internal sealed class LandXmlIndex
{
    private const string Root = "LandXML";

    private static readonly string[] Containers =
    [
        .. "Units CgPoints Monuments Survey Equipment InstrumentSetup LaserSetup GPSSetup".Split(' '),
        .. "ObservationGroup ControlChecks".Split(' '),
    ];

    private readonly ShotBook _book;
    private readonly List<(string Name, Coordinates Place, int Line, bool IsControl)> _places = [];
    private readonly Dictionary<string, string> _monuments = [];
    private readonly Dictionary<string, string> _descriptions = [];
    private LandXmlUnits? _units;

    // The set-up whose children are being read.
    private string? _within;

    public LandXmlIndex(ShotBook book)
    {
        _book = book;
        Walk(book.File, Read, left: container => _within = container.Name == "InstrumentSetup" ? null : _within);
        Units = _units ?? throw book.File.Fatal(1, "the file has no element <Units>, so its numbers mean nothing.");
        foreach (string name in _descriptions.Keys.Concat(_monuments.Keys))
            book.Describe(
                name,
                Descriptions.Join(_descriptions.GetValueOrDefault(name), _monuments.GetValueOrDefault(name))
            );

        // A plan publishes its control apart, and has computed these.
        book.Places.AreOfPlan = WithRawReadings.Count == 0;
        foreach (var (name, place, line, isControl) in _places)
        {
            if (isControl && !book.Places.AreOfPlan)
                book.Places.AddControl(name, Units.OfLengths.Convert(1) * place, line);
            else
                book.Places.Add(name, Units.OfLengths.Convert(1) * place, line);
        }
    }

    public LandXmlUnits Units { get; }

    public Dictionary<string, LandXmlSetUp> SetUps { get; } = [];

    /// <summary>In the file's unit.</summary>
    public Dictionary<string, (double? Height, double PrismConstant)> Targets { get; } = [];

    /// <summary>Their serial numbers or models.</summary>
    public Dictionary<string, string> Instruments { get; } = [];

    /// <summary>The IDs of such set-ups.</summary>
    public HashSet<string> WithRawReadings { get; } = [];

    /// <summary>Offers each element of the survey to a reader, and passes over surfaces and parcels.</summary>
    /// <param name="file">The one to read.</param>
    /// <param name="read">Gets an element, and the means to read it whole. It must not do so for a container.</param>
    /// <param name="left">Gets each container at its end.</param>
    public static void Walk(InputFile file, Action<Element, Func<XmlRecord>> read, Action<Element> left) =>
        XmlCursor.Walk(file, onlyNamespace: null, (xml, root) =>
        {
            if (root.Name != Root)
                throw file.Fatal(root.Line, $"the root element is {UserText.Quote(root.Name)}, not {Root}.");
            Enter(depth: 1);

            void Enter(int depth)
            {
                foreach (Element element in xml.Children())
                {
                    XmlRecord? whole = null;
                    XmlRecord.RequireDepth(depth, element, file);
                    read(element, () => whole ??= XmlRecord.Read(xml, element, file));
                    if (Containers.Contains(element.Name))
                    {
                        Enter(depth + 1);
                        left(element);
                    }
                    else if (whole is null)
                    {
                        xml.Skip();
                    }
                }
            }
        });

    /// <summary>Of any element that stands for a point.</summary>
    public static string? NameOf(Element point) => point.Text("pntRef") ?? point.Text("name");

    public static string DescriptionOf(Element point) => Descriptions.Join(point.Text("code"), point.Text("desc"));

    private void Read(Element element, Func<XmlRecord> whole)
    {
        switch (element.Name)
        {
            case "Metric" or "Imperial":
                _units = new LandXmlUnits(element);
                if (_units.OfLengths.IsFoot)
                    _book.Units.Add(new UnitUse(_book.File.Path, element.Line, 0, "linearUnit", _units.OfLengths));
                break;
            case "CgPoint" when element.Text("name") is { } name:
                ReadPoint(name, whole());
                break;
            case "Monument" when element.Text("pntRef") is { } name:
                _monuments.TryAdd(name, Descriptions.Join(element.Text("type"), element.Text("desc")));
                break;
            case "InstrumentDetails" when (element.Text("serialNumber") ?? element.Text("model")) is { } name:
                Instruments[element.Text("id") ?? ""] = name;
                break;
            case "InstrumentSetup":
                ReadSetUp(element);
                break;
            case "InstrumentPoint" when _within is { } id:
                SetUps[id] = SetUps[id] with { Station = NameOf(element) ?? SetUps[id].Station };
                if (SetUps[id].Station is { } station)
                    ReadPoint(station, whole());
                break;
            case "TargetSetup":
                Targets[element.Text("id") ?? ""] = (
                    element.Number("targetHeight"),
                    element.Number("prismConstant") ?? 0
                );
                break;
            case "RawObservation":
                WithRawReadings.Add(element.Text("setupID") ?? _within ?? "");
                if (whole()["TargetPoint"] is { } target && NameOf(target.Element) is { } targetName)
                    ReadPoint(targetName, target);
                break;
        }
    }

    private void ReadSetUp(Element element)
    {
        _within = element.Text("id") ?? "";
        var setUp = new LandXmlSetUp(
            element.Text("stationName"),
            element.Line,
            element.Number("instrumentHeight"),
            element.Text("status") == "deleted",
            element.Text("instrumentDetailsID")
        );
        if (!SetUps.TryAdd(_within, setUp))
            element.Problem($"the id {UserText.Quote(_within)} is also on line {SetUps[_within].Line}.");
    }

    // North stands before east.
    private void ReadPoint(string name, XmlRecord record)
    {
        Element point = record.Element;
        if (DescriptionOf(point) is { Length: > 0 } description)
            _descriptions.TryAdd(name, description);
        double[] numbers = Array.ConvertAll(Element.WordsOf(record.Text), word => point.Parse(word, "the coordinate"));
        bool isControl = point.Text("pntSurv") == "control" || point.Text("role") == "control point";
        if (numbers is [var north, var east, .. var rest] && rest.Length <= 1)
            _places.Add((name, new Coordinates(east, north, rest.FirstOrDefault(double.NaN)), point.Line, isControl));
        else if (numbers.Length > 0)
            point.Problem("a point has a northing, an easting and perhaps a height.");
    }
}
