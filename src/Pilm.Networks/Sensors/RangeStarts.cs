namespace Pilm.Networks.Sensors;

/// <summary>Starts the points that only lengths reach, and names those that could as well be elsewhere.</summary>
internal static class RangeStarts
{
    public static void Derive(Network network, int threads)
    {
        // Every range tells of a bias or a scale.
        RangeGraph graph = network.IsCalibrated ? new RangeGraph(network) : RangeGraph.AroundSensors(network);
        if (!graph.Sensors.Any())
            return;
        Placement best = RangeLocaliser.Locate(
            graph,
            network.RangeBias is not null,
            network.RangeScale is not null,
            threads
        );
        if (network.RangeBias is not null)
            network.RangeBias = best.Bias;
        if (network.RangeScale is not null)
            network.RangeScale = best.Scale;

        // A point that gets no start is left out.
        HashSet<int> ambiguous = Ambiguity.Find(graph, best);
        bool keepsAmbiguous = network.Rules.AmbiguousPoints == AmbiguousPoints.Warn;
        foreach (int node in graph.Sensors.Where(node => keepsAmbiguous || !ambiguous.Contains(node)))
            graph.FillIn(network, best.Positions, node);
        if (keepsAmbiguous)
            Warn(network, graph, ambiguous);
    }

    private static void Warn(Network network, RangeGraph graph, HashSet<int> ambiguous)
    {
        bool hasOnlyLengths = network.ObservationsInUse.All(o => o.Kind.IsDistance || o.PointCount == 1);
        if (hasOnlyLengths && graph.AnchorCount <= graph.Dimensions)
            network.Warnings.Add("Too few points are known to tell the network from its mirror image.");
        if (ambiguous.Count == 0)
            return;
        network.Warnings.Add(
            "These points cannot be located uniquely, as their ranges allow another position: "
                + $"{network.QuotedIds(ambiguous.Select(node => graph.Points[node]))}."
        );
    }
}
