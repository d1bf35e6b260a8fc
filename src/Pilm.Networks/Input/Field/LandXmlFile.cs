using Pilm.Networks.Input.Xml;
using Pilm.Networks.Kinds;

namespace Pilm.Networks.Input.Field;

/// <summary>Reads LandXML's survey: an instrument's raw readings, or the bearings and distances of a plan.</summary>
internal sealed class LandXmlFile(ShotBook book)
{
    private const double SameOrientation = 0.02 * Angles.Degree;

    private readonly LandXmlIndex _index = new(book);

    // By the set-up's ID. A backsight may orient the circle anew.
    private readonly Dictionary<string, Orientation> _orientations = [];
    private readonly Dictionary<(string SetUp, string Set), SetUp> _sets = [];
    private readonly HashSet<SetUp> _inRounds = [];

    // What the enclosing set-up and group give to the elements within them.
    private string? _setUp;
    private Group? _group;
    private bool _hasWarned;

    private LandXmlUnits Units => _index.Units;

    public void Read() => LandXmlIndex.Walk(book.File, Read, left: container =>
        {
            _setUp = container.Name == "InstrumentSetup" ? null : _setUp;
            _group = container.Name == "ObservationGroup" ? null : _group;
        });

    private void Read(Element element, Func<XmlRecord> whole)
    {
        switch (element.Name)
        {
            case "InstrumentSetup":
                _setUp = element.Text("id");
                break;
            case "LaserSetup":
                throw book.File.Fatal(element.Line, "laser set-ups are not supported. Export the job without them.");
            case "ObservationGroup":
                _group = new Group(element.Text("setupID"), element.Text("targetSetupID"), element.Text("setID"));
                break;
            case "TargetPoint":
                _group?.Target = LandXmlIndex.NameOf(element);
                break;
            case "Backsight":
                ReadBacksight(whole());
                break;
            case "RawObservation" or "ReducedObservation" or "ReducedArcObservation":
                ReadSight(whole());
                break;
            case "RedHorizontalPosition" or "RedVerticalObservation":
                ReadPosition(element);
                break;
            case "GPSVector" or "GPSPosition":
                Element target = whole()["TargetPoint"]?.Element ?? element;
                book.Unread.Add(LandXmlIndex.NameOf(target) ?? "", element.Line, "GNSS records");
                break;
        }
    }

    // Null for a deleted one, or after a problem has been noted.
    private (string Id, LandXmlSetUp SetUp)? SetUpOf(Element element)
    {
        string id = element.Text("setupID") ?? _group?.SetUp ?? _setUp ?? "";
        if (_index.SetUps.GetValueOrDefault(id) is { Station: not null } setUp)
            return setUp.IsDeleted ? null : (id, setUp);
        element.Problem($"no InstrumentSetup with a station has the id {UserText.Quote(id)}.");
        return null;
    }

    private void ReadBacksight(XmlRecord record)
    {
        Element element = record.Element;
        if (SetUpOf(element) is not var (id, written))
            return;
        double? circle = Units.Angle(element, "circle");
        double correction = Units.Direction(element, "azimuth") - circle ?? double.NaN;
        string? target = record["BacksightPoint"] is { } point ? LandXmlIndex.NameOf(point.Element) : null;

        // Some programs repeat it in every group, and a resection has one for each of its targets.
        Orientation? last = _orientations.GetValueOrDefault(id);
        bool isRepeat = last is not null && (last.Target, last.Circle) == (target, circle);
        bool agrees =
            last is not null
            && last.Target != target
            && Math.Abs(Angles.Wrap(last.Correction - correction)) <= SameOrientation;
        SetUp setUp = isRepeat || agrees ? last!.SetUp : NewSetUp(written);
        _orientations[id] = new Orientation(setUp, target, circle, correction);
        if (element.Text("id") is { } name)
            _sets[(id, name)] = setUp;
        if (target is not null && circle is double reading)
            setUp.AddBacksight(target, reading, element.Line, Units.Shown);
    }

    private SetUp NewSetUp(LandXmlSetUp written) =>
        new(written.Station!, written.Line) { Height = Units.OfLengths.Convert(written.Height ?? 0) };

    // A setID names a backsight or a round. The first round has the orientation that the circle was given.
    private SetUp CircleOf(string id, LandXmlSetUp written, string? set)
    {
        if (!_orientations.TryGetValue(id, out Orientation? latest))
            _orientations[id] = latest = new Orientation(NewSetUp(written), null, null, double.NaN);
        if (set is null)
            return latest.SetUp;
        if (!_sets.TryGetValue((id, set), out SetUp? setUp))
            _sets[(id, set)] = setUp = _inRounds.Add(latest.SetUp) ? latest.SetUp : NewSetUp(written);
        return setUp;
    }

    private void ReadSight(XmlRecord record)
    {
        Element element = record.Element;
        if (SetUpOf(element) is not var (id, written))
            return;
        if (element.Name != "RawObservation" && _index.WithRawReadings.Contains(id))
        {
            if (!_hasWarned)
                element.Warn(
                    "where a set-up has raw observations, its reduced ones are left out, or would count twice."
                );
            _hasWarned = true;
            return;
        }
        SetUp setUp = CircleOf(id, written, element.Text("setID") ?? _group?.Set);
        string targetId = element.Text("targetSetupID") ?? _group?.TargetSetUp ?? "";
        string target = (record["TargetPoint"] is { } point ? LandXmlIndex.NameOf(point.Element) : null)
            ?? _index.SetUps.GetValueOrDefault(targetId)?.Station
            ?? _group?.Target
            ?? "";
        if (element.Text("status") == "deleted" || record.Flag(element.Text("unused"), "unused") == true)
        {
            setUp.NoteShotTo(target);
            return;
        }
        if (written.Instrument is { } details && _index.Instruments.TryGetValue(details, out string? instrument))
            book.UseInstrument(element.Line, instrument);

        var shot = new Shot(target, element.Line) { AngleUnit = Units.Shown };
        if (UnsupportedIn(record) is { } what)
            book.Unread.Add(target, element.Line, what);
        else if (element.Name == "ReducedArcObservation")
            AddChord(setUp, shot, element);
        else
            book.Add(setUp, WithReadings(shot, record, targetId));
    }

    private static string? UnsupportedIn(XmlRecord record)
    {
        string[] offsets = ["offsetInOut", "offsetLeftRight", "offsetUpDown"];
        if (record["OffsetVals"]?.Element is { } values && offsets.Any(name => values.Number(name) is not (null or 0)))
            return "offset shots";
        if (record.Element.Text("rod") is not null)
            return "rod readings";
        return record.Element.Text("targetSetup2ID") is null ? null : "angles between two targets";
    }

    private Shot WithReadings(Shot shot, XmlRecord record, string targetId)
    {
        Element element = record.Element;
        bool isRaw = element.Name == "RawObservation";
        var (targetHeight, prismConstant) = _index.Targets.GetValueOrDefault(targetId);
        double? direction = Units.Angle(element, "horizAngle");
        double? azimuth = Units.Direction(element, "azimuth");
        double? rise = Units.Length(element, "vertDistance");
        shot = shot with
        {
            // Where both stand, the one has been computed from the other.
            Direction = isRaw || azimuth is null ? direction : null,
            GridBearing = isRaw && direction is not null ? null : azimuth,
            Zenith = Units.Angle(element, "zenithAngle"),
            Face = record.Flag(element.Text("directFace"), "directFace") switch
            {
                true => Face.First,
                false => Face.Second,
                null => null,
            },
            SlopeDistance = DistanceIn(element, "slopeDistance"),
            LevelDistance = DistanceIn(element, "horizDistance"),
            Rise = isRaw ? null : rise,
            VagueRise = isRaw ? rise : null,
            TargetHeight = Units.Length(element, "targetHeight") ?? targetHeight * Units.OfLengths.Convert(1) ?? 0,
        };
        bool hasDistance = (shot.SlopeDistance ?? shot.LevelDistance) is not null;
        if (isRaw && hasDistance && prismConstant != 0)
            element.Problem(
                $"the TargetSetup {UserText.Quote(targetId)} has a prismConstant, and LandXML does not say whether the "
                    + "distance includes it. If it does, set the constant to 0. If not, export corrected distances."
            );
        if (!hasDistance && (element.Text("MSLDistance") ?? element.Text("spherDistance")) is not null)
            element.Problem("a distance at sea level or on the spheroid is not supported. Give its horizDistance.");
        return shot;
    }

    // Zero stands for one that was not measured.
    private double? DistanceIn(Element element, string attribute) =>
        Units.Length(element, attribute) is { } read and not 0 ? read : null;

    private void AddChord(SetUp setUp, Shot shot, Element arc)
    {
        double radius = Math.Abs(Units.OfLengths.Convert(arc.RequiredNumber("radius")));
        double length = Units.OfLengths.Convert(arc.RequiredNumber("length"));
        if (length <= 0 || length > Math.Tau * radius)
            arc.Problem("the length must lie between zero and that of the whole circle.");
        double chord = 2 * radius * Math.Sin(length / (2 * radius));
        book.Add(setUp, shot with { GridBearing = Units.Direction(arc, "chordAzimuth"), LevelDistance = chord });
    }

    // Australia's plans write the northing and the easting as latitude and longitude.
    private void ReadPosition(Element element)
    {
        if (SetUpOf(element) is not var (_, setUp))
            return;
        double metres = Units.OfLengths.Convert(1);
        Coordinates place =
            element.Name == "RedVerticalObservation"
                ? new(double.NaN, double.NaN, element.Number("height") ?? double.NaN)
                : new(element.RequiredNumber("longitude"), element.RequiredNumber("latitude"), double.NaN);
        if (Math.Abs(place.X) <= 360 && Math.Abs(place.Y) <= 90)
            book.Unread.Add(setUp.Station!, element.Line, "geographic positions");
        else if (!double.IsNaN(place.X + place.Y) || !double.IsNaN(place.Z))
            book.AddPosition(setUp.Station!, metres * place, element.Line);
    }

    private sealed record Group(string? SetUp, string? TargetSetUp, string? Set)
    {
        public string? Target { get; set; }
    }

    private sealed record Orientation(SetUp SetUp, string? Target, double? Circle, double Correction);
}
