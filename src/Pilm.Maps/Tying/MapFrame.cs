using System.Numerics;
using Pilm.Maps.Topology;
using Pilm.Networks;
using Pilm.Networks.Geodesy;

namespace Pilm.Maps.Tying;

/// <summary>The ways between a map's own coordinates, the survey's x and y, and the map's plane in metres.</summary>
internal sealed class MapFrame
{
    private readonly Network _network;

    // Metres for each unit of the file, along x and y.
    private readonly Complex _scale;
    private readonly bool _swapsAxes;
    private readonly bool _runsSouthWest;
    private readonly bool _converts;
    private readonly Projection? _ofMap;
    private readonly Projection? _ofFlatSurvey;
    private readonly DatumChange? _toMap;

    /// <exception cref="InputException">Nothing leads from one to the other.</exception>
    public MapFrame(Drawing drawing, MapChoices choices, Network network, OptionWording wording)
    {
        _network = network;
        System = new MapSystem(drawing);
        CoordinateSystem? map = System.Known;
        CoordinateSystem? survey = network.Reference?.System ?? (choices.Grid is int code ? EpsgCodes.Get(code) : null);
        bool isFlat = network.Reference is null;
        if (isFlat && survey?.Grid is null && (System.IsInDegrees || survey is not null))
            throw drawing.Reading.Refusal(
                $"{(System.IsInDegrees ? "the map is in degrees, and " : "")}the survey is flat. "
                    + $"Name the grid of its coordinates with {wording.FlatGrid}, "
                    + $"or with {wording.Projection} if its lengths are ground values."
            );
        if (map is null && survey is not null && (System.Objection is not null || survey.Grid is null))
            throw drawing.Reading.Refusal(
                System.Objection is { } cause
                    ? $"the survey cannot be converted to the map's coordinate system: {cause.TrimEnd('.')}."
                    : "the map names no coordinate system, and the survey is in latitude and longitude."
            );

        CoordinateSystem? own = map ?? survey;
        double unit = own?.MetresPerUnit
            ?? System.MetresPerUnit
            ?? ShownUnit.Of(choices.PlainUnit.GetValueOrDefault()).Size;
        _scale = System.IsInDegrees ? DegreesAt(drawing.Vertices, map!.Ellipsoid) : new Complex(unit, unit);
        _swapsAxes = own?.Grid?.Axes == GridAxes.SouthWest;
        _runsSouthWest = (survey ?? map)?.Grid is { RunsSouthWest: true };
        _converts =
            map is not null && survey is not null && (map.Grid is null || map.Code is null || map.Code != survey.Code);
        if (!_converts)
            return;
        _ofMap = map!.NewProjection();
        _ofFlatSurvey = isFlat ? survey!.NewProjection() : null;

        // Coordinates that name no datum have the map's, if they can.
        if (survey is { GeographicCode: null, ToWgs84: null } && survey.Ellipsoid.IsLike(map.Ellipsoid))
            return;
        Geographic place = PlaceOnMap(drawing.Vertices[0]);
        DatumChange = DatumChange.Between(map, survey!, place);
        _toMap = DatumChange.Between(survey!, map, place);
    }

    public MapSystem System { get; }

    /// <summary>From the map's to the survey's. Null if they have one datum.</summary>
    public DatumChange? DatumChange { get; }

    /// <summary>Only scaled to metres, so that what is straight in the file is straight here.</summary>
    public Complex ToPlane(Complex onMap) => new(onMap.Real * _scale.Real, onMap.Imaginary * _scale.Imaginary);

    public Complex FromPlane(Complex inPlane) => new(inPlane.Real / _scale.Real, inPlane.Imaginary / _scale.Imaginary);

    /// <summary>In metres, with north about at the top.</summary>
    public Complex Upright(Complex onMap) =>
        (System.Known?.Grid is { RunsSouthWest: true } ? -1 : 1) * Swapped(ToPlane(onMap));

    public Complex ToSurvey(Complex onMap)
    {
        if (!_converts)
            return InSurveyAxes(Swapped(ToPlane(onMap)));
        Geographic place = PlaceOnMap(onMap);
        place = DatumChange?.Apply(place) ?? place;
        return _network.Reference?.PositionOf(place) ?? InSurveyAxes(_ofFlatSurvey!.ToPlane(place));
    }

    public Complex FromSurvey(Complex position)
    {
        if (!_converts)
            return FromPlane(Swapped(InGridAxes(position)));
        Geographic place = _network.Reference?.PlaceOf(new Point { Position = position })
            ?? _ofFlatSurvey!.FromPlane(InGridAxes(position));
        place = _toMap?.Apply(place) ?? place;
        return _ofMap is null
            ? new Complex(place.Longitude, place.Latitude) / Angles.Degree
            : FromPlane(Swapped(_ofMap.ToPlane(place)));
    }

    private static Complex DegreesAt(Complex[] vertices, Ellipsoid ellipsoid)
    {
        const double Step = 1e-3;
        double latitude = Angles.Degree * (vertices.Min(v => v.Imaginary) + vertices.Max(v => v.Imaginary)) / 2;
        return new Complex(MetresTo(0, Step), MetresTo(Step, 0)) / Step;

        double MetresTo(double north, double east) =>
            (At(latitude + north * Angles.Degree, east * Angles.Degree) - At(latitude, 0)).Norm();

        Coordinates At(double north, double east) => ellipsoid.ToGeocentric(new Geographic(north, east), 0);
    }

    private Geographic PlaceOnMap(Complex onMap) =>
        _ofMap?.FromPlane(Swapped(ToPlane(onMap)))
        ?? new Geographic(onMap.Imaginary * Angles.Degree, onMap.Real * Angles.Degree);

    // A GIS leaves a southing before a westing.
    private Complex Swapped(Complex position) => _swapsAxes ? new Complex(position.Imaginary, position.Real) : position;

    // A survey that does not say which way its x and y run has them as the grid does.
    private Complex InSurveyAxes(Complex inGrid)
    {
        if (_network.Axes == Axes.EastNorth)
            return inGrid;
        Complex eastNorth = _runsSouthWest ? -inGrid : inGrid;
        return _network.Axes.FromEastNorth(eastNorth.Real, eastNorth.Imaginary);
    }

    private Complex InGridAxes(Complex position)
    {
        if (_network.Axes == Axes.EastNorth)
            return position;
        var (east, north) = _network.Axes.ToEastNorth(position.Real, position.Imaginary);
        return _runsSouthWest ? new Complex(-east, -north) : new Complex(east, north);
    }
}
