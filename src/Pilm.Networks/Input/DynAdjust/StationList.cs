using Pilm.Networks.Geodesy;
using Pilm.Networks.Geodesy.Frames;

namespace Pilm.Networks.Input.DynAdjust;

/// <summary>The fields of a station, as either format writes them.</summary>
internal sealed record StationText(Source Source, int Line, string Name, string Constraints, string Type)
{
    public required string[] Coordinates { get; init; }

    public required string Zone { get; init; }

    public required string Description { get; init; }

    public void Problem(string cause) => Source.Problem(Line, cause);

    public double Number(int coordinate, string what) => Source.Number(Coordinates[coordinate], Line, what);
}

/// <summary>A station as it was given.</summary>
/// <param name="Place">On the ellipsoid.</param>
/// <param name="Height">NaN if it has none.</param>
/// <param name="IsEllipsoidal">Whether that counts from the ellipsoid, and not from the geoid.</param>
/// <param name="Held">The directions in which it is held, other than up.</param>
/// <param name="HoldsHeight">Whether it is held upwards.</param>
internal sealed record Station(
    Geographic Place,
    double Height,
    bool IsEllipsoidal,
    HeldDirection[] Held,
    bool HoldsHeight
)
{
    public bool IsFree => Held.Length == 0 && !HoldsHeight;

    public bool HoldsAllGeocentric => Held.Length == 3;

    public bool HoldsPlane =>
        HoldsAllGeocentric || (Held.Contains(HeldDirection.East) && Held.Contains(HeldDirection.North));

    public bool IsHeldLike(Station other) =>
        (HoldsPlane ? other.HoldsPlane : Held.SequenceEqual(other.Held))
        && HoldsHeight == other.HoldsHeight
        && (!HoldsHeight || IsEllipsoidal == other.IsEllipsoidal);
}

/// <summary>Collects the stations of all files.</summary>
internal sealed class StationList(IdTable ids, FrameAlignment frames)
{
    // In metres. No mark lies further from the ellipsoid, so such coordinates are of another type.
    private const double MaxHeight = 100_000;

    // In metres: how well a station is taken to be given, if it is held and if it is only a start.
    private const double HeldSigma = 0.001;
    private const double StartSigma = 10;

    private static readonly HeldDirection[] GeocentricAxes =
    [
        HeldDirection.GeocentricX,
        HeldDirection.GeocentricY,
        HeldDirection.GeocentricZ,
    ];

    private int _repeats;

    public IdTable Ids => ids;

    public Descriptions Descriptions { get; } = new();

    public List<Station> Stations { get; } = [];

    /// <summary>For each station, its file and its line.</summary>
    public List<(Source Source, int Line)> Origins { get; } = [];

    // Made once the first station has set the frame.
    private UtmZones Zones => field ??= new UtmZones(frames.Target.System);

    private Ellipsoid Ellipsoid => frames.Target.System.Ellipsoid;

    public void Add(StationText text, WrittenFrame frame)
    {
        if (text.Name.Length is 0 or > Limits.IdBytes)
        {
            text.Problem($"the station needs a name, of at most {Limits.IdBytes:N0} characters.");
            return;
        }
        FrameChange? change = frames.ChangeFrom(frame, text.Source, text.Line);
        Station station = Read(text);
        int index = Ids.Add(text.Name);
        if (change is not null && station.Place.IsFinite)
            station = Move(station, change, new Site(index, station.Place, text.Source, text.Line));
        if (index < Stations.Count)
        {
            NoteRepeat(index, station, text);
            return;
        }
        Stations.Add(station);
        Descriptions.Add(index, text.Description);
        Origins.Add((text.Source, text.Line));
    }

    private static bool[] ReadConstraints(StationText text)
    {
        string letters = text.Constraints.ToUpperInvariant().PadRight(3);
        if (letters.Length > 3 || letters.AsSpan().ContainsAnyExcept("CF "))
            text.Problem($"the constraints {UserText.Quote(text.Constraints)} are not three of C and F.");
        return [letters[0] == 'C', letters[1] == 'C', letters[2] == 'C'];
    }

    private static HeldDirection[] HeldAmong(HeldDirection[] axes, bool[] isHeld) =>
        isHeld.Contains(true) ? [.. axes.Where((_, k) => isHeld[k])] : [];

    // A height above the geoid belongs to no frame.
    private Station Move(Station station, FrameChange change, Site site)
    {
        Helmert helmert = frames.OfPosition(change, site, station.IsFree ? StartSigma : HeldSigma);
        bool movesHeight = station.IsEllipsoidal && !double.IsNaN(station.Height);
        Coordinates position = Ellipsoid.ToGeocentric(station.Place, movesHeight ? station.Height : 0);
        var (place, height) = Ellipsoid.FromGeocentric(helmert.Apply(position));
        return station with { Place = place, Height = movesHeight ? height : station.Height };
    }

    // Surveys that are joined share stations, but may also give one name to two marks.
    private void NoteRepeat(int index, Station again, StationText text)
    {
        Station first = Stations[index];
        string repeat =
            $"the station {UserText.Quote(Ids[index])} is also at {Origins[index].Source.Path}:{Origins[index].Line}";
        double distance = DistanceBetween(first, again);
        if (!first.IsHeldLike(again))
            text.Problem($"{repeat}, and is held differently there.");
        else if (distance > (first.IsFree ? StartSigma : HeldSigma))
            text.Problem(
                $"{repeat}, but {distance:0.000} m from here. Rename one if they are two marks, or else remove one."
            );
        else if (_repeats++ == 0)
            text.Source.Warn(text.Line, $"{repeat}. Of a repeated station the first is used.");
    }

    // Heights count only if both are there, and of one sort.
    private double DistanceBetween(Station first, Station second)
    {
        Coordinates level = Ellipsoid.ToGeocentric(second.Place, 0) - Ellipsoid.ToGeocentric(first.Place, 0);
        double rise = second.Height - first.Height;
        bool hasRise = first.IsEllipsoidal == second.IsEllipsoidal && !double.IsNaN(rise);
        return Math.Sqrt(level.Dot(level) + (hasRise ? rise * rise : 0));
    }

    private Station Read(StationText text)
    {
        bool[] isHeld = ReadConstraints(text);
        string type = text.Type.ToUpperInvariant();
        if (type == "XYZ")
            return ReadGeocentric(text, isHeld);

        bool isEllipsoidal = type == "LLH" && text.Type[^1] == 'h';
        Geographic place = type switch
        {
            "LLH" => ReadGeographic(text),
            "UTM" => Zones.PlaceOf(text),
            _ => new(text.Source.Refuse(text.Type, text.Line, "the type", "one of XYZ, LLH, LLh and UTM"), 0),
        };
        double height = isHeld[2] || text.Coordinates[2] != "" ? text.Number(2, "the height") : double.NaN;
        if (Math.Abs(height) > MaxHeight)
            text.Problem($"the height is over {MaxHeight:N0} m.");

        HeldDirection[] axes =
            type == "LLH" && !isEllipsoidal
                ? [HeldDirection.North, HeldDirection.East]
                : [HeldDirection.East, HeldDirection.North];
        return new Station(place, height, isEllipsoidal, HeldAmong(axes, isHeld), isHeld[2]);
    }

    private Station ReadGeocentric(StationText text, bool[] isHeld)
    {
        var (place, height) = Ellipsoid.FromGeocentric(
            new(text.Number(0, "X"), text.Number(1, "Y"), text.Number(2, "Z"))
        );
        if (Math.Abs(height) > MaxHeight)
            text.Problem(
                $"as geocentric coordinates these lie {Math.Abs(height) / 1000:0} km off the earth's surface."
            );
        HeldDirection[] held = HeldAmong(GeocentricAxes, isHeld);
        return new Station(place, height, IsEllipsoidal: true, held, HoldsHeight: !isHeld.Contains(false));
    }

    private static Geographic ReadGeographic(StationText text)
    {
        double latitude = text.Source.PackedAngle(text.Coordinates[0], text.Line, "the latitude");
        if (ObservationKind.Latitude.FaultOf(latitude) is { } fault)
            text.Problem(fault);
        return new Geographic(latitude, text.Source.PackedAngle(text.Coordinates[1], text.Line, "the longitude"));
    }
}
