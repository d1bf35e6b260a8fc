using System.Numerics;
using Pilm.Maps.Files;
using Pilm.Maps.Topology;
using Pilm.Networks;
using Pilm.Networks.Input;

namespace Pilm.Maps.Tying;

/// <summary>Reads a map, and gives a survey what the adjustment needs of it.</summary>
internal sealed class MapTying
{
    private readonly MapCopy _map;
    private readonly Drawing _drawing;

    /// <exception cref="InputException">The map cannot be read, or lacks what the choices name.</exception>
    public MapTying(string path, MapChoices choices)
    {
        _map = new MapCopy(path, MapFormats.PartsAt(path), choices);
        _drawing = new Drawing(_map);
        Require(choices.SheetField is { } field ? [field] : [], [.. _drawing.Reading.Fields], "field");
        Require(choices.SquareLayers, [.. _drawing.Layers.Select(layer => layer.Name)], "layer");
    }

    /// <summary>Refuses to go on with a run's copy if another map now lies where it came from.</summary>
    public static void RequireUnchanged(MapCopy map)
    {
        if (!InputDisk.HasFile(map.Path))
            return;
        MapPart[] parts = MapFormats.PartsAt(map.Path);
        bool isSame =
            parts.Length == map.Parts.Length
            && Array.TrueForAll(parts, part => part.Bytes.SequenceEqual(map[part.Ending]));
        if (!isSame)
            throw new InputException(
                $"{map.Path} has changed since the run began, and the result would lack those changes. "
                    + "Solve again, or move the file away to go on with the map as it was."
            );
    }

    /// <summary>The same options, with which a survey is tied to this map as it is read.</summary>
    public NetworkOptions AddTo(NetworkOptions options) => options.WithMap(raw => Tie(raw, options.Wording));

    private void Tie(RawNetwork raw, OptionWording wording)
    {
        Network network = raw.Network;
        if (!network.HasPlane)
            throw _drawing.Reading.Refusal("a map needs a survey with x and y.");
        var frame = new MapFrame(_drawing, _map.Choices, network, wording);
        Complex[] vertices = Array.ConvertAll(_drawing.Vertices, frame.ToSurvey);
        if (!Array.TrueForAll(vertices, Complex.IsFinite))
            throw _drawing.Reading.Refusal("some of its vertices lie outside the survey's coordinate system.");
        var index = new VertexIndex(Array.ConvertAll(_drawing.Vertices, frame.ToPlane));
        var finder = new TieFinder(network, frame, index, wording);
        var map = new OldMap(vertices, finder.Find(raw.MapPlaces, _map.Choices.Reach))
        {
            Sheets = SheetFinder.Find(_drawing, index.Positions),
        };
        network.Map = WithRings(map);
        network.MapCopy = _map;

        network.Warnings.AddRange(_drawing.Reading.Warnings);
        if (_map.Choices.SheetField is { } field && map.Sheets.Length == 0)
            network.Warnings.Add($"{_map.Name}: the field {UserText.Quote(field)} names fewer than two sheets.");
        if (frame.DatumChange is { } change)
            network.Warnings.Add(
                $"{_map.Name}: the map and the survey have different datums, which are related {change.Description}. "
                    + "The new map's precision holds only through that same relation."
            );
        network.Warnings.AddRange(finder.Warnings);
    }

    private void Require(string[] wanted, string[] present, string what)
    {
        const int MostNamed = 20;
        string listed = present.Length == 0 ? "none" : UserText.List(present, UserText.Quote, ", ", MostNamed);
        if (wanted.Except(present, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } missing)
            throw _drawing.Reading.Refusal($"it has no {what} {UserText.Quote(missing)}. " + $"It has {listed}.");
    }

    private OldMap WithRings(OldMap map)
    {
        List<int> vertices = [];
        List<int> ringStarts = [0];
        List<int> parcelStarts = [0];
        foreach (int feature in _drawing.Parcels)
        {
            foreach (int ring in _drawing.RingsOf(feature))
            {
                vertices.AddRange(_drawing[ring]);
                if (_drawing.SignedArea(ring, map.Vertices) > 0 == (_drawing.KindOf(ring) == PathKind.Hole))
                    vertices.Reverse(ringStarts[^1], _drawing[ring].Length);
                ringStarts.Add(vertices.Count);
            }
            parcelStarts.Add(ringStarts.Count - 1);
        }
        return map with
        {
            RingVertices = [.. vertices],
            RingStarts = [.. ringStarts],
            ParcelStarts = [.. parcelStarts],
        };
    }
}
