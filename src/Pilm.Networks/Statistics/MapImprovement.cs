using System.Numerics;
using System.Runtime.CompilerServices;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Modelling.Distortion;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Statistics;

/// <summary>Moves every vertex of a map by what the adjusted nodes around it predict.</summary>
internal static class MapImprovement
{
    private const int Neighbours = 20;

    public static ImprovedMap Of(Adjustment adjustment, MapCofactors? cofactors, int threads)
    {
        DistortionField field = adjustment.Variables.Distortion!;
        OldMap map = field.Map;
        var shifts = new Complex[field.Count];
        for (int node = 0; node < shifts.Length; node++)
            shifts[node] =
                adjustment.Variables.PositionOf(node, adjustment.X) - field.Placed(field.Nodes.Vertices[node]);

        DistortionPart[] parts = [.. map.Field!.Parts.Where(IsEstimated).Select(Describe)];
        var improved = new ImprovedMap(new Complex[map.Vertices.Length], new double[map.Vertices.Length], parts);
        Ranges.For(map.Vertices.Length, threads, (first, end) => Move(field, shifts, first, end, improved));
        PutOnPoints(adjustment, improved);
        if (cofactors is null || adjustment.Precision is not { } precision)
            return improved;

        // The distortion has variances of its own, so a survey that is better than stated does not shrink them.
        double scale = Math.Max(1, precision.Basis.Scale);
        return improved with
        {
            PrecisionOf = vertex => precision.Describe(Scaled(cofactors.OfVertices[vertex], scale * scale), double.NaN),
            AreaSigmas = Array.ConvertAll(cofactors.OfAreas, variance => scale * Math.Sqrt(variance)),
            Advice = MeasuringAdviser.Advise(field, cofactors.OfVertices),
        };
    }

    private static Matrix2 Scaled(VertexCofactors of, double factor) =>
        new(factor * of.Xx, factor * of.Xy, factor * of.Xy, factor * of.Yy);

    private static bool IsEstimated(FieldPart part) => part is not { Shape: FieldShape.Offset, Scope: FieldScope.Map };

    private static DistortionPart Describe(FieldPart part)
    {
        string name = part.Shape == FieldShape.Smooth ? "field" : Names.Of(part.Shape);
        return new(part.Scope == FieldScope.Sheet ? $"sheet-{name}" : name, part.Length, Math.Sqrt(part.Variance));
    }

    [MethodImpl(Hot)]
    private static void Move(DistortionField field, Complex[] shifts, int first, int end, ImprovedMap improved)
    {
        var kriging = new Kriging(field.Covariance);
        var (found, weights) = (new int[Neighbours], new double[Neighbours]);
        for (int vertex = first; vertex < end; vertex++)
        {
            int own = found[0] = field.NodeOfVertex[vertex];
            Span<int> nodes = own == DistortionField.None ? field.Nodes.Around(vertex, found) : found.AsSpan(0, 1);
            kriging.Know(nodes, field.Nodes.Vertices);
            improved.Leeway[vertex] = kriging.Predict(vertex, weights);
            Complex shift = 0;
            for (int i = 0; i < nodes.Length; i++)
                shift += weights[i] * shifts[nodes[i]];
            improved.Vertices[vertex] = field.Placed(vertex) + shift;
        }
    }

    // A node lies a hair from its point. One with several points stays between them.
    private static void PutOnPoints(Adjustment adjustment, ImprovedMap improved)
    {
        DistortionField field = adjustment.Variables.Distortion!;
        var (points, counts) = (new int[field.Count], new int[field.Count]);
        foreach (int row in adjustment.IndicesWhere(row => adjustment.Observations[row].Kind == ObservationKind.MapX))
        {
            if (adjustment.IsRejected(row))
                continue;
            int point = adjustment.Observations[row].From;
            int node = field.VariableOf(point) - field.FirstVariable;
            (points[node], counts[node]) = (point, counts[node] + 1);
        }
        foreach (var (node, vertex) in field.Nodes.Vertices.Index())
        {
            if (counts[node] > 0)
                improved.Leeway[vertex] = 0;
            if (counts[node] == 1)
                improved.Vertices[vertex] = adjustment.PointAt(points[node]).Position;
        }
    }
}
