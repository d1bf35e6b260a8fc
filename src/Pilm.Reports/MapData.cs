using System.Text.Json.Nodes;
using Pilm.Networks;
using Pilm.Networks.Statistics;
using Pilm.Reports.Tables;

namespace Pilm.Reports;

/// <summary>
/// What map.js draws. Points are sorted along a space-filling curve and everything is sent as small differences,
/// which compress well.
/// </summary>
/// <param name="adjustment">A network with plane coordinates.</param>
/// <param name="table">The points that the page holds.</param>
/// <param name="flagged">The observations to highlight.</param>
/// <param name="threads">The most that work at once.</param>
internal sealed class MapData(Adjustment adjustment, PointTable table, Observation[] flagged, int threads)
{
    // This bounds the size of the page, and the time that a browser needs to draw it.
    private const int MaxSights = 2_500_000;

    private readonly Network _network = adjustment.Network;
    private readonly MapPoints _points = new(adjustment, table.Rows, threads);

    public JsonObject ToJson()
    {
        var (east, north) = _points.InSteps();
        var marks = new MapMarks(adjustment, _points, threads);

        int sightCount = 0;
        (string Name, Func<JsonNode> Pack)[] parts =
        [
            ("east", () => Packing.Differences(east)),
            ("north", () => Packing.Differences(north)),
            ("row", () => Packing.Differences(Array.ConvertAll(_points.Shown, table.Roster.IndexOf))),
            ("major", () => Packing.Integers(marks.Majors)),
            ("minor", () => Packing.Integers(marks.Minors)),
            ("azimuth", () => Packing.Integers(marks.Azimuths)),
            ("shift", () => Packing.Integers(marks.Shifts)),
            ("shiftAzimuth", () => Packing.Integers(marks.ShiftAzimuths)),
            ("second", () => Packing.Integers([.. _points.SecondPlacesInSteps()])),
            ("sights", () => PackSights(out sightCount)),
            ("flagged", () => Pack(MapLines.OfAll(flagged, _points))),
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
            ["note"] = NoteOnView() + NoteOnThinning(sightCount),
            ["unit"] = _points.Step,
            ["shownSize"] = _network.ResultUnit.Size,
            ["shownSymbol"] = _network.ResultUnit.Symbol,
        };
        foreach (var (part, node) in parts.Zip(packed))
            json[part.Name] = node;
        return json;
    }

    private static JsonArray Pack(MapLines lines) =>
        new(Packing.Differences(lines.Starts), Packing.Integers(lines.Lengths));

    private JsonArray PackSights(out int count)
    {
        MapLines sights = table.IsThinned ? MapLines.None : MapLines.OfSightsInUse(_network.Observations, _points);
        count = sights.Count;
        return Pack(count > MaxSights ? MapLines.None : sights);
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
        if (table.IsThinned)
            return "Only the points of the table are shown, and only flagged observations. ";
        return sightCount > MaxSights ? "Only flagged observations are shown. " : "";
    }
}
