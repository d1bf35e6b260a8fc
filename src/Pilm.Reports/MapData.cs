using System.Runtime.CompilerServices;
using System.Text.Json.Nodes;
using Pilm.Networks;
using Pilm.Networks.Statistics;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Reports;

/// <summary>
/// What map.js draws. Points are sorted along a space-filling curve and everything is sent as small differences,
/// which compress to about 22 bytes a point with all of its observations.
/// </summary>
/// <param name="adjustment">A network with plane coordinates.</param>
/// <param name="flagged">The observations to highlight.</param>
/// <param name="tables">Whose rows can be shown.</param>
/// <param name="threads">The most that work at once.</param>
internal sealed class MapData(Adjustment adjustment, Observation[] flagged, WorstRows[] tables, int threads)
{
    // These bound the size of the page, and the time that a browser needs to draw it.
    private const int MaxSights = 2_500_000;
    private const int MaxIdBytes = 8_000_000;

    // map.js reads this.
    private const int BlockOfFixedPoint = -1;

    private readonly Network _network = adjustment.Network;
    private readonly MapPoints _points = new(adjustment, flagged, [.. tables.SelectMany(one => one.Places)], threads);

    public JsonObject ToJson(int[] blockOfPoint)
    {
        var (east, north) = _points.InSteps();
        var marks = new MapMarks(adjustment, _points, threads);
        long idBytes = CountIdBytes();
        bool hasIds = idBytes <= MaxIdBytes;

        int sightCount = 0;
        (string Name, Func<JsonNode> Pack)[] parts =
        [
            ("east", () => Packing.Differences(east)),
            ("north", () => Packing.Differences(north)),
            ("block", () => Packing.Integers(BlocksOfShown(blockOfPoint))),
            ("major", () => Packing.Integers(marks.Majors)),
            ("minor", () => Packing.Integers(marks.Minors)),
            ("azimuth", () => Packing.Integers(marks.Azimuths)),
            ("shift", () => Packing.Integers(marks.Shifts)),
            ("shiftAzimuth", () => Packing.Integers(marks.ShiftAzimuths)),
            ("second", () => Packing.Integers([.. _points.SecondPlacesInSteps()])),
            ("sights", () => PackSights(out sightCount)),
            ("flagged", () => Pack(MapLines.OfAll(flagged, _points))),
            ("ids", () => Packing.Bytes(hasIds ? ZeroTerminatedIds((int)idBytes) : [])),
        ];

        // The last parts take longest, and so start first.
        var packed = new JsonNode[parts.Length];
        Threads.For(parts.Length, threads, turn =>
        {
            int part = parts.Length - 1 - turn;
            packed[part] = parts[part].Pack();
        });

        var json = new JsonObject
        {
            ["note"] = NoteOnView() + NoteOnThinning(sightCount) + (hasIds ? "" : "Ids are left out."),
            ["unit"] = _points.Step,
            ["shownSize"] = _network.ResultUnit.Size,
            ["shownSymbol"] = _network.ResultUnit.Symbol,
            ["places"] = new JsonObject(
                tables.Select(table => KeyValuePair.Create(table.Id, (JsonNode?)PlacesOf(table)))
            ),
        };
        foreach (var (part, node) in parts.Zip(packed))
            json[part.Name] = node;
        return json;
    }

    private static JsonArray Pack(MapLines lines) =>
        new(Packing.Differences(lines.Starts), Packing.Integers(lines.Lengths));

    private JsonArray PackSights(out int count)
    {
        MapLines sights = _points.Stride > 1 ? MapLines.None : MapLines.OfSightsInUse(_network.Observations, _points);
        count = sights.Count;
        return Pack(count > MaxSights ? MapLines.None : sights);
    }

    // A row whose points are not all on the map has no place.
    private JsonArray PlacesOf(WorstRows table) =>
        [
            .. table
                .Places.Select(place => Indices.Gather(_points.IndexOf, place))
                .Select(shown =>
                    shown.Contains(MapPoints.NotShown) ? [] : new JsonArray([.. shown.Select(index => (JsonNode)index)])
                ),
        ];

    [MethodImpl(Hot)]
    private int[] BlocksOfShown(int[] blockOfPoint)
    {
        var blocks = new int[_points.Shown.Length];
        for (int index = 0; index < blocks.Length; index++)
        {
            int point = _points.Shown[index];
            blocks[index] = _network.Points[point].Plane == Role.Fixed ? BlockOfFixedPoint : blockOfPoint[point];
        }
        return blocks;
    }

    private string NoteOnView()
    {
        if (_network is not { IsGeographic: true, Reference.Chart.Centre: var (latitude, longitude) })
            return "";
        return $"A stereographic view about {Math.Abs(latitude) / Angles.Degree:0.00}° {(latitude < 0 ? 'S' : 'N')}, "
            + $"{Math.Abs(longitude) / Angles.Degree:0.00}° {(longitude < 0 ? 'W' : 'E')}, where north is up "
            + "and the scale holds. ";
    }

    private string NoteOnThinning(int sightCount)
    {
        if (_points.Stride > 1)
            return $"One point in {_points.Stride} is shown, and only flagged observations. ";
        return sightCount > MaxSights ? "Only flagged observations are shown. " : "";
    }

    [MethodImpl(Hot)]
    private long CountIdBytes()
    {
        long count = 0;
        foreach (int point in _points.Shown)
            count += _network.Ids.Bytes(point).Length;
        return count;
    }

    [MethodImpl(Hot)]
    private byte[] ZeroTerminatedIds(int idBytes)
    {
        var bytes = new byte[idBytes + _points.Shown.Length];
        int at = 0;
        foreach (int point in _points.Shown)
        {
            ReadOnlySpan<byte> id = _network.Ids.Bytes(point);
            id.CopyTo(bytes.AsSpan(at));
            at += id.Length + 1;
        }
        return bytes;
    }
}
