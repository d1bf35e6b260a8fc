using System.Globalization;
using System.Numerics;
using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Input.DynAdjust;

/// <summary>The fields of a station, as either format writes them.</summary>
internal sealed record StationText(
    int Line,
    string Name,
    string Constraints,
    string Type,
    string[] Coordinates,
    string Zone
);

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
}

/// <summary>Collects the stations of all files.</summary>
internal sealed class StationList(Frames frames)
{
    // In metres. No mark lies further from the ellipsoid, so such coordinates are of another type.
    private const double MaxHeight = 100_000;

    private static readonly HeldDirection[] GeocentricAxes =
    [
        HeldDirection.GeocentricX,
        HeldDirection.GeocentricY,
        HeldDirection.GeocentricZ,
    ];

    private readonly Dictionary<(int Zone, double FalseNorthing), Projection> _zones = [];
    private readonly List<(Source Source, int Line)> _origins = [];
    private int _repeats;
    private bool _hasWarnedOfHemisphere;

    public IdTable Ids { get; } = new();

    public List<Station> Stations { get; } = [];

    /// <summary>That of the first station.</summary>
    public CoordinateSystem System { get; private set; } = CoordinateSystem.Default;

    /// <summary>For each station, its file and its line.</summary>
    public IReadOnlyList<(Source Source, int Line)> Origins => _origins;

    private Ellipsoid Ellipsoid => System.Ellipsoid;

    public void Add(StationText text, Frame frame, Source source)
    {
        if (text.Name.Length is 0 or > Limits.IdBytes)
        {
            source.Problem(text.Line, $"the station needs a name, of at most {Limits.IdBytes:N0} characters.");
            return;
        }
        if (Stations.Count == 0)
            System = frame.System;
        frames.NotePosition(frame, source, text.Line);

        Station station = Read(text, frame, source);
        int index = Ids.Add(text.Name);
        if (index < Stations.Count)
        {
            NoteRepeat(index, station, source, text.Line);
            return;
        }
        Stations.Add(station);
        _origins.Add((source, text.Line));
    }

    private static bool[] ReadConstraints(StationText text, Source source)
    {
        string letters = text.Constraints.ToUpperInvariant().PadRight(3);
        if (letters.Length > 3 || letters.AsSpan().ContainsAnyExcept("CF "))
            source.Problem(text.Line, $"the constraints {UserText.Quote(text.Constraints)} are not three of C and F.");
        return [.. letters[..3].Select(letter => letter == 'C')];
    }

    // Surveys that are joined share stations. A free one's coordinates are only a start.
    private void NoteRepeat(int index, Station again, Source source, int line)
    {
        Station first = Stations[index];
        string where = $"{_origins[index].Source.Path}:{_origins[index].Line}";
        string name = UserText.Quote(Ids[index]);
        bool isSame = again.Held.SequenceEqual(first.Held) && again with { Held = first.Held } == first;
        if (!isSame && !(first.IsFree && again.IsFree))
            source.Problem(line, $"the station {name} is also at {where}, and is held differently there.");
        else if (_repeats++ == 0)
            source.Warn(line, $"the station {name} is also at {where}. Of a repeated station the first is used.");
    }

    private Station Read(StationText text, Frame frame, Source source)
    {
        bool[] isHeld = ReadConstraints(text, source);
        string type = text.Type.ToUpperInvariant();
        if (type == "XYZ")
            return ReadGeocentric(text, isHeld, source);

        bool isEllipsoidal = type == "LLH" && text.Type[^1] == 'h';
        Geographic place = type switch
        {
            "LLH" => ReadGeographic(text, source),
            "UTM" => ReadUtm(text, frame, source),
            _ => new Geographic(source.Refuse(text.Type, text.Line, "the type", "one of XYZ, LLH, LLh and UTM"), 0),
        };
        double height = isHeld[2]
            ? source.Number(text.Coordinates[2], text.Line, "the height")
            : source.NumberOr(double.NaN, text.Coordinates[2], text.Line, "the height");
        if (Math.Abs(height) > MaxHeight)
            source.Problem(text.Line, $"the height is over {MaxHeight:N0} m.");

        HeldDirection[] axes =
            type == "LLH" && !isEllipsoidal
                ? [HeldDirection.North, HeldDirection.East]
                : [HeldDirection.East, HeldDirection.North];
        return new Station(place, height, isEllipsoidal, [.. axes.Where((_, k) => isHeld[k])], isHeld[2]);
    }

    private Station ReadGeocentric(StationText text, bool[] isHeld, Source source)
    {
        double Coordinate(Axis axis) => source.Number(text.Coordinates[(int)axis], text.Line, $"{axis}");
        var (place, height) = Ellipsoid.FromGeocentric(new(Coordinate(Axis.X), Coordinate(Axis.Y), Coordinate(Axis.Z)));
        if (Math.Abs(height) > MaxHeight)
            source.Problem(
                text.Line,
                $"as geocentric coordinates these lie {Math.Abs(height) / 1000:0} km off the earth's surface."
            );
        HeldDirection[] held = [.. GeocentricAxes.Where((_, k) => isHeld[k])];
        return new Station(place, height, IsEllipsoidal: true, held, HoldsHeight: !isHeld.Contains(false));
    }

    private static Geographic ReadGeographic(StationText text, Source source)
    {
        double latitude = source.PackedAngle(text.Coordinates[0], text.Line, "the latitude");
        if (ObservationKind.Latitude.FaultOf(latitude) is { } fault)
            source.Problem(text.Line, fault);
        return new Geographic(latitude, source.PackedAngle(text.Coordinates[1], text.Line, "the longitude"));
    }

    private Geographic ReadUtm(StationText text, Frame frame, Source source)
    {
        const double South = ProjectionParameters.SouthernFalseNorthing;
        double easting = source.Number(text.Coordinates[0], text.Line, "the easting");
        double northing = source.Number(text.Coordinates[1], text.Line, "the northing");
        string zoneText = text.Zone.ToUpperInvariant();
        bool isNumber = int.TryParse(
            zoneText.Trim('N', 'S', ' '),
            NumberStyles.None,
            CultureInfo.InvariantCulture,
            out int zone
        );
        if (!isNumber || zone is < 1 or > ProjectionParameters.UtmZones)
            return new Geographic(
                source.Refuse(text.Zone, text.Line, "the zone", "1 to 60, with N or S or neither"),
                0
            );

        if (!zoneText.Any(char.IsLetter) && northing < South && !frame.IsSouthern && !_hasWarnedOfHemisphere)
        {
            source.Warn(
                text.Line,
                "a zone without a letter is read as southern. For a northern one, write N before it."
            );
            _hasWarnedOfHemisphere = true;
        }

        // DynAdjust knows only the southern false northing, so files made for it have that in the north too.
        double falseNorthing = zoneText.Contains('N') && northing < South ? 0 : South;
        if (!_zones.TryGetValue((zone, falseNorthing), out Projection? projection))
            _zones[(zone, falseNorthing)] = projection = new Projection(
                Ellipsoid,
                ProjectionParameters.Utm(zone, falseNorthing)
            );
        var position = new Complex(easting, northing);
        if (Complex.IsFinite(position) && !projection.Covers(position))
            source.Problem(text.Line, "the easting and northing lie far outside their zone. The easting comes first.");
        return projection.FromPlane(position);
    }
}
