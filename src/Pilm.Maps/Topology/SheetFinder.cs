using System.Numerics;
using NetTopologySuite.Algorithm.Locate;
using NetTopologySuite.Geometries;
using NetTopologySuite.Index.Strtree;
using Pilm.Networks;

namespace Pilm.Maps.Topology;

/// <summary>Finds the sheet of each vertex, from the features that name theirs.</summary>
internal static class SheetFinder
{
    private const int None = -1;

    // In metres: how far outside all parcels a vertex is first sought. The distance doubles until one is found.
    private const double FirstMargin = 1;

    /// <summary>One that no such feature has, like a building's, takes the sheet that it lies in.</summary>
    public static Sheets[] Find(Drawing drawing, Complex[] positions)
    {
        string?[] names =
        [
            .. drawing.Features.Select(feature => feature.Sheet?.Trim() is { Length: > 0 } name ? name : null),
        ];
        string[] distinct = [.. names.OfType<string>().Distinct().Order(StringComparer.Ordinal)];
        if (distinct.Length < 2)
            return [];
        int[] sheetOf = Array.ConvertAll(names, name =>
            name is null ? None : Array.BinarySearch(distinct, name, StringComparer.Ordinal)
        );

        var sheets = new Sheets[positions.Length];
        Array.Fill(sheets, new Sheets(None, None));
        int[] named = [.. Enumerable.Range(0, names.Length).Where(feature => sheetOf[feature] != None)];
        foreach (int feature in named)
        {
            foreach (int vertex in drawing.VerticesOf(feature))
                sheets[vertex] = Including(sheets[vertex], sheetOf[feature]);
        }

        var tree = new Lazy<STRtree<(int Feature, Geometry Shape)>>(() => TreeOf(drawing, positions, named));
        for (int vertex = 0; vertex < sheets.Length; vertex++)
        {
            if (sheets[vertex].First == None)
                sheets[vertex] = Including(sheets[vertex], sheetOf[FeatureAt(positions[vertex], tree.Value)]);
        }
        return sheets;
    }

    // The lowest and the highest, so that the order of the features does not matter.
    private static Sheets Including(Sheets sheets, int sheet) =>
        sheets.First == None ? new(sheet, sheet) : new(Math.Min(sheets.First, sheet), Math.Max(sheets.Second, sheet));

    private static STRtree<(int, Geometry)> TreeOf(Drawing drawing, Complex[] positions, int[] features)
    {
        var tree = new STRtree<(int, Geometry)>();
        foreach (int feature in features)
        {
            Geometry shape = drawing.PolygonsOf(feature, positions);
            if (shape.IsEmpty)
                shape = shape.Factory.CreateMultiPointFromCoords([
                    .. drawing.VerticesOf(feature).ToArray().Select(vertex => Side.AsCoordinate(positions[vertex])),
                ]);
            tree.Insert(shape.EnvelopeInternal, (feature, shape));
        }
        return tree;
    }

    private static int FeatureAt(Complex position, STRtree<(int Feature, Geometry Shape)> tree)
    {
        Coordinate place = Side.AsCoordinate(position);
        var box = new Envelope(place);
        foreach (var (feature, shape) in tree.Query(box))
        {
            if (SimplePointInAreaLocator.IsContained(place, shape))
                return feature;
        }
        for (double margin = FirstMargin; ; margin *= 2)
        {
            box.ExpandBy(margin);
            if (tree.Query(box) is { Count: > 0 } near)
                return near.MinBy(candidate =>
                    candidate.Shape.Distance(candidate.Shape.Factory.CreatePoint(place))
                ).Feature;
        }
    }
}
