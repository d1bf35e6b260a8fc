using Pilm.Networks.Kinds;

namespace Pilm.Networks.Loops;

/// <summary>Loops and lines of height differences, or of vectors of one sort.</summary>
internal sealed class DifferenceLoops(Discrepancies discrepancies, Parts parts, List<VectorRows> differences)
{
    public static IEnumerable<Closure> AllOf(Discrepancies discrepancies, SearchBudget budget)
    {
        Network network = discrepancies.Network;
        List<VectorRows> geocentric = VectorRows.Gather(discrepancies, kind => (kind as GeocentricKind)?.Axis);
        List<VectorRows> local = VectorRows.Gather(discrepancies, kind => LocalAxisOf(kind, network.Layout));
        IEnumerable<VectorRows> levelled = discrepancies
            .Observed.Where(index => IsLevelled(network.Observations[index].Kind))
            .Select(index => VectorRows.OfHeight(network.Observations[index], index));

        // A position counts as control for differences of any of its parts, but a vector is closed only once.
        DifferenceLoops[] sorts =
        [
            new(discrepancies, Parts.Height, [.. levelled, .. Having(local, Parts.Height)]),
            new(discrepancies, Parts.Plane, Having(local, Parts.Plane)),
            new(discrepancies, Parts.Both, Having(local, Parts.Both)),
            new(discrepancies, Parts.Both, Having(geocentric, Parts.Both)),
        ];
        return sorts.SelectMany(sort => sort.Closures(budget));
    }

    private static bool IsLevelled(ObservationKind kind) =>
        kind == ObservationKind.Dh
        || kind == ObservationKind.OrthometricHeight
        || kind == ObservationKind.EllipsoidalHeight;

    private static Axis? LocalAxisOf(ObservationKind kind, Layout layout) =>
        kind is GeodeticKind || IsLevelled(kind) ? null : kind.DifferencedAxis(layout) ?? kind.ObservedAxis(layout);

    private static List<VectorRows> Having(List<VectorRows> differences, Parts parts) =>
        differences
            .Where(difference => difference.IsPosition ? difference.Parts.Has(parts) : difference.Parts == parts)
            .Select(difference => difference.Only(parts))
            .ToList();

    private IEnumerable<Closure> Closures(SearchBudget budget)
    {
        if (differences.TrueForAll(difference => difference.IsPosition))
            return [];
        differences.AddRange(discrepancies.Network.PointsWhere(IsFixed).Select(VectorRows.OfFixedPoint));
        var graph = new LoopGraph(
            discrepancies.Network.Points.Length + 1,
            differences.Select(difference =>
                (LoopGraph.NodeOfPoint(difference.From), LoopGraph.NodeOfPoint(difference.To))
            )
        );
        return ShortLoops.Of(graph, budget).Select(Close);
    }

    private bool IsFixed(Point point) =>
        (!parts.Has(Parts.Plane) || point.Plane == Role.Fixed)
        && (!parts.Has(Parts.Height) || point.Height == Role.Fixed);

    private Closure Close(List<Step> loop)
    {
        Coordinates sum = default;
        List<int> points = [];
        foreach (Step step in loop)
        {
            VectorRows difference = differences[step.Edge];
            foreach (var (axis, observation) in difference.Components())
            {
                Coordinates slope = step.Sign * Coordinates.Unit(axis);
                sum += discrepancies[observation] * slope;
                discrepancies.Propagation.Add(observation, slope);
            }
            points.Add(step.Sign > 0 ? difference.From : difference.To);
        }

        bool isBetweenControl = points.Remove(Observation.None);
        Condition condition = (parts, isBetweenControl) switch
        {
            (Parts.Height, true) => Condition.LevellingLine,
            (Parts.Height, false) => Condition.LevellingLoop,
            (_, true) => Condition.VectorLine,
            (_, false) => Condition.VectorLoop,
        };
        return discrepancies.Propagation.Close(condition, sum.Norm(), points);
    }
}
