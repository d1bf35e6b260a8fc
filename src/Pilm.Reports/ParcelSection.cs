using System.Numerics;
using System.Text.Json.Nodes;
using Pilm.Maps.Results;
using Pilm.Maps.Topology;
using Pilm.Networks;

namespace Pilm.Reports;

/// <summary>The report's section on an improved map: old and new outlines, precision, and where to measure.</summary>
internal sealed class ParcelSection(NewMap map)
{
    // In metres. A map of a continent gets a coarser one, so that its coordinates fit an integer.
    private const double FinestStep = 0.01;
    private const double MaxSteps = 1e9;

    // Precision is sent as its logarithm: so many levels for each doubling, from a millimetre.
    private const double LevelsPerDoubling = 8;
    private const double Millimetre = 1e-3;

    private ShownUnit Unit => map.Network.ResultUnit;

    public void AddTo(Page page)
    {
        page.Markup(Page.Asset("parcels.html")).Data("parcels", ToJson()).Scripts("parcels.js");
        if (map.Figures.Advice.Length > 0)
        {
            string[] header = ["rank", "map_x", "map_y", "95 % within", "the map's variance would fall by"];
            page.Text("h2", "Where measuring would help most")
                .Text("p", "Each gain counts as if the vertices above it were measured as control.", style: "hint")
                .Table(
                    "advice",
                    [
                        header,
                        .. map.Figures.Advice.Select((advice, rank) => AdviceRow(rank, advice.Vertex, advice.Gain)),
                    ]
                );
        }
    }

    private double Radius95(int vertex) => map.EllipseFactor * map.Ellipses[vertex].Major;

    private string[] AdviceRow(int rank, int vertex, double gain)
    {
        Complex place = map.Drawing.Vertices[vertex];
        int decimals = map.Frame.System.IsInDegrees ? 8 : 3;
        return
        [
            $"{rank + 1}",
            FormattableString.Invariant($"{Math.Round(place.Real, decimals)}"),
            FormattableString.Invariant($"{Math.Round(place.Imaginary, decimals)}"),
            Unit.Show(Radius95(vertex), "0.00"),
            FormattableString.Invariant($"{100 * gain:G2} %"),
        ];
    }

    private JsonObject ToJson()
    {
        Drawing drawing = map.Drawing;
        Complex[] old = Array.ConvertAll(drawing.Vertices, map.Frame.Upright);
        Complex[] moved = Array.ConvertAll(map.Vertices, map.Frame.Upright);
        Complex origin = moved[0];
        double step = Math.Max(FinestStep, moved.Max(position => (position - origin).Magnitude) / MaxSteps);
        IEnumerable<int> paths = Enumerable.Range(0, drawing.PathCount);
        List<int> corners = [];
        foreach (int path in paths)
            corners.AddRange(drawing[path]);
        return new JsonObject
        {
            ["step"] = step / Unit.Size,
            ["millimetre"] = Millimetre / Unit.Size,
            ["unit"] = Unit.Symbol,
            ["east"] = Packing.Differences(Steps(vertex => (moved[vertex] - origin).Real)),
            ["north"] = Packing.Differences(Steps(vertex => (moved[vertex] - origin).Imaginary)),
            ["backEast"] = Packing.Differences(Steps(vertex => (old[vertex] - moved[vertex]).Real)),
            ["backNorth"] = Packing.Differences(Steps(vertex => (old[vertex] - moved[vertex]).Imaginary)),
            ["level"] = Packing.Differences([.. Enumerable.Range(0, old.Length).Select(LevelOf)]),
            ["corners"] = Packing.Differences([.. corners]),
            ["size"] = Packing.Differences([.. paths.Select(path => drawing[path].Length)]),
            ["kind"] = Packing.Differences([.. paths.Select(path => (int)drawing.KindOf(path))]),
            ["advice"] = new JsonArray([.. map.Figures.Advice.Select(advice => (JsonNode)advice.Vertex)]),
        };

        int[] Steps(Func<int, double> metresOf) =>
            [.. Enumerable.Range(0, old.Length).Select(vertex => (int)Math.Round(metresOf(vertex) / step))];
    }

    // It is negative where there is no precision.
    private int LevelOf(int vertex) =>
        Radius95(vertex) is var radius && double.IsNaN(radius)
            ? -1
            : (int)Math.Round(LevelsPerDoubling * Math.Log2(Math.Max(1, radius / Millimetre)));
}
