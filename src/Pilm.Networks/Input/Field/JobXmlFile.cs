using Pilm.Networks.Input.Xml;
using Pilm.Networks.Kinds;

namespace Pilm.Networks.Input.Field;

/// <summary>
/// Reads the field book of Trimble's JobXML. It is in metres and degrees whatever the job displayed, and its distances
/// lack the prism constant and, unless the file says otherwise, the ppm.
/// </summary>
internal sealed class JobXmlFile(ShotBook book)
{
    private const string Root = "JOBFile";
    private const double ZeroCelsius = 273.15;

    private static readonly (string What, string[] Elements)[] Unsupported =
    [
        ("offset shots", ["AngleOffset", "DistanceOffset", "DualPrismOffset", "CircularObject", "RemoteObject"]),
        ("GNSS records and geographic positions", ["ECEFDeltas", "ECEF", "RTXECEF", "WGS84", "Local"]),
        ("level and laser readings", ["LevelData", "ReducedLevelData", "Laser"]),
    ];

    // By the IDs through which later records refer to them.
    private readonly Dictionary<string, Instrument> _instruments = [];
    private readonly Dictionary<string, Atmosphere> _atmospheres = [];
    private readonly Dictionary<string, Target> _targets = [];
    private readonly Dictionary<string, Station> _stations = [];
    private readonly Dictionary<string, SetUp> _orientations = [];
    private bool _hasOtherAxes;

    public void Read() => XmlCursor.Walk(book.File, onlyNamespace: null, (xml, root) =>
        {
            if (root.Name != Root)
                throw book.File.Fatal(root.Line, $"the root element is {UserText.Quote(root.Name)}, not {Root}.");
            foreach (Element section in xml.Children())
            {
                if (section.Name == "FieldBook")
                    ReadFieldBook(xml);
                else
                    xml.Skip();
            }
        });

    private static T? Referred<T>(Dictionary<string, T> known, XmlRecord record, string element)
        where T : class
    {
        if (record.TextOf(element) is not { } id)
            return null;
        if (!known.TryGetValue(id, out T? found))
            record[element]!.Element.Problem($"no record before this one has the ID {UserText.Quote(id)}.");
        return found;
    }

    private static Instrument InstrumentOf(XmlRecord record)
    {
        // One figure stands for the centring at both ends.
        double atStation = record.NumberOf("CenteringError") ?? 0;
        double centring = double.Hypot(atStation, record.NumberOf("BacksightCenteringError") ?? 0) / Math.Sqrt(2);
        var accuracy = new ShotAccuracy(
            AccuracyOf(record.NumberOf("HorizontalAnglePrecision") * Angles.Degree, 0),
            AccuracyOf(record.NumberOf("VerticalAnglePrecision") * Angles.Degree, 0),
            AccuracyOf(record.NumberOf("EDMPrecision"), record.NumberOf("EDMppm") ?? 0)
        );
        return new Instrument(
            record.TextOf("Serial") ?? record.TextOf("Model"),
            accuracy,
            record.NumberOf("CarrierWavelength")
        );

        Accuracy? AccuracyOf(double? constant, double ppm) =>
            constant > 0 ? new Accuracy(constant.Value, ppm / 1e6) { Centring = centring } : null;
    }

    // In proportion to the air's density. Null unless both were recorded.
    private static double? DensityOf(XmlRecord record) =>
        record.NumberOf("Pressure") / (record.NumberOf("Temperature") + ZeroCelsius) is > 0 and < 100 and var density
            ? density
            : null;

    private void ReadFieldBook(XmlCursor xml)
    {
        foreach (Element element in xml.Children())
        {
            string id = element.Text("ID") ?? "";
            Action<XmlRecord>? read = element.Name switch
            {
                "InstrumentRecord" => record => _instruments[id] = InstrumentOf(record),
                "AtmosphereRecord" => record =>
                    _atmospheres[id] = new Atmosphere(
                        record.FlagOf("ApplyPPMToRawDistances") == false ? null : record.NumberOf("PPM"),
                        DensityOf(record)
                    ),
                "TargetRecord" => record =>
                    _targets[id] = new Target(record.NumberOf("PrismConstant") ?? 0, record.NumberOf("TargetHeight")),
                "StationRecord" => record => ReadStation(id, record),
                "BackBearingRecord" => record => ReadOrientation(id, record),
                "PointRecord" => ReadPoint,
                "CorrectionsRecord" => record =>
                    _hasOtherAxes = record.TextOf("GridOrientation") is not (null or "IncreasingNorthEast"),
                "ProjectionRecord" => ReadProjection,
                _ => null,
            };
            if (read is null)
                xml.Skip();
            else
                read(XmlRecord.Read(xml, element, book.File));
        }
    }

    private void ReadProjection(XmlRecord record)
    {
        XmlRecord projection = record["Projection"] ?? record;
        bool isGround =
            projection.TextOf("Type") is null or "NoProjection" or "ScaleOnly"
            && projection.NumberOf("Scale") is null or 1;
        book.Places.LineOfOtherGrid = isGround || book.HasProjection ? null : record.Line;
    }

    private void ReadStation(string id, XmlRecord record)
    {
        string? name = record.TextOf("StationName");
        if (name is null)
            record.Element.Problem("the station has no name.");
        Instrument? instrument = Referred(_instruments, record, "InstrumentID");
        if (instrument?.Name is { } serial)
            book.UseInstrument(record.Line, serial);
        if (
            record.TextOf("ScaleType") == "Fixed"
            && record.NumberOf("ScaleFactor") is not (null or 1)
            && !book.HasProjection
        )
            book.Places.LineOfOtherGrid ??= record.Line;
        var setUp = new SetUp(name ?? "", record.Line)
        {
            Height = record.NumberOf("TheodoliteHeight"),
            Accuracy = instrument?.Accuracy,
        };
        _stations[id] = new Station(setUp, instrument, Referred(_atmospheres, record, "AtmosphereID"));
    }

    private void ReadOrientation(string id, XmlRecord record)
    {
        if (Referred(_stations, record, "StationRecordID")?.SetUp is not { } station)
            return;
        SetUp setUp = _orientations[id] = new SetUp(station.Station, station.Line) { Accuracy = station.Accuracy };
        if (record.TextOf("BackSight") is { } target && record.NumberOf("Face1HorizontalCircle") is double circle)
            setUp.AddBacksight(target, circle * Angles.Degree, record.Line);
    }

    private void ReadPoint(XmlRecord record)
    {
        string name = record.TextOf("Name") ?? "";
        if (record.FlagOf("Deleted") == true)
        {
            _stations.GetValueOrDefault(record.TextOf("StationID") ?? "")?.Targets.Add(name);
            if (_orientations.GetValueOrDefault(record.TextOf("BackBearingID") ?? "") is { } oriented)
                oriented.NoteShotTo(name);
            return;
        }
        book.Describe(
            name,
            Descriptions.Join(record.TextOf("Code"), record.TextOf("Description1"), record.TextOf("Description2"))
        );
        ReadPlace(name, record);

        // The controller's mean of shots that the file has too would count them twice.
        if (Array.Find(Unsupported, sort => sort.Elements.Any(element => record[element] is not null)).What is { } what)
            book.Unread.Add(name, record.Line, what);
        else if (record["Circle"] is { } circle)
            ReadShot(name, record, circle);
        else if (record["MTA"] is not null && Referred(_stations, record, "StationID")?.Targets.Contains(name) != true)
            book.Unread.Add(name, record.Line, "mean turned angles without their shots");
    }

    private void ReadPlace(string name, XmlRecord record)
    {
        if ((record["Grid"] ?? record["ComputedGrid"]) is not { } grid || _hasOtherAxes)
            return;
        var place = new Coordinates(
            grid.NumberOf("East") ?? double.NaN,
            grid.NumberOf("North") ?? double.NaN,
            grid.NumberOf("Elevation") ?? double.NaN
        );
        if (record["Grid"] is not null && record.TextOf("Classification") == "Control")
            book.Places.AddControl(name, place, record.Line);
        else
            book.Places.Add(name, place, record.Line);
    }

    private void ReadShot(string name, XmlRecord record, XmlRecord circle)
    {
        if (record.TextOf("StationID") is null)
            record.Element.Problem("the shot has no StationID.");
        if (Referred(_stations, record, "StationID") is not { } station)
            return;
        station.Targets.Add(name);
        SetUp? oriented = Referred(_orientations, record, "BackBearingID");
        SetUp setUp = oriented?.Station == station.SetUp.Station ? oriented : station.SetUp;
        setUp.Height = station.SetUp.Height;

        Target? target = Referred(_targets, record, "TargetID");
        double? raw = circle.NumberOf("EDMDistance") is { } read and not 0 ? read : null;
        double? distance = raw * (1 + station.PpmAt(DensityOf(record)) / 1e6) + (target?.PrismConstant ?? 0);
        double? zenith = circle.NumberOf("VerticalCircle") * Angles.Degree;
        var shot = new Shot(name, record.Line)
        {
            Direction = circle.NumberOf("HorizontalCircle") * Angles.Degree,
            Zenith = zenith,
            SlopeDistance = distance,
            TargetHeight = target?.Height,
            Face = circle.TextOf("Face") switch
            {
                "Face1" => Face.First,
                "Face2" => Face.Second,
                _ => null,
            },
        };
        book.Add(setUp, shot);
    }

    /// <param name="Name">Its serial number, or its model.</param>
    /// <param name="Accuracy">As its data sheet gives it.</param>
    /// <param name="PpmPerDensity">What the ppm fall by for each hectopascal per kelvin.</param>
    private sealed record Instrument(string? Name, ShotAccuracy Accuracy, double? PpmPerDensity);

    /// <param name="Ppm">Null if the distances have it already.</param>
    /// <param name="Density">That of the air for which it holds.</param>
    private sealed record Atmosphere(double? Ppm, double? Density);

    private sealed record Target(double PrismConstant, double? Height);

    private sealed record Station(SetUp SetUp, Instrument? Instrument, Atmosphere? Atmosphere)
    {
        public HashSet<string> Targets { get; } = [];

        // The air may change during a set-up, and each shot has its own.
        public double PpmAt(double? density) =>
            Atmosphere?.Ppm is double ppm ? ppm - (Instrument?.PpmPerDensity * (density - Atmosphere.Density) ?? 0) : 0;
    }
}
