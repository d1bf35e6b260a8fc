namespace Pilm.Networks.Sensors;

/// <summary>Starts the points that only lengths reach.</summary>
internal static class RangeStarts
{
    /// <summary>Returns all places of those that have several.</summary>
    public static List<PossiblePlace> Derive(Network network, int threads, CancellationToken cancellation)
    {
        // Every range tells of a bias or a scale.
        RangeGraph graph = network.IsCalibrated ? RangeGraph.Of(network) : RangeGraph.AroundSensors(network);
        if (!graph.Sensors.Any())
            return [];
        Placement best = RangeLocaliser.Locate(
            graph,
            network.RangeBias is not null,
            network.RangeScale is not null,
            threads,
            cancellation
        );
        if (network.RangeBias is not null)
            network.RangeBias = best.Bias;
        if (network.RangeScale is not null)
            network.RangeScale = best.Scale;
        foreach (int node in graph.Sensors)
            graph.FillIn(network, best.Positions, node);

        if (network.HasOnlyLengths && graph.AnchorCount < graph.Dimensions)
            network.Warnings.Add("Too few points are known to tell the network from its mirror image.");

        Coordinates[] positions = new Space(graph.Dimensions).Unpack(best.Positions);
        return
        [
            .. best.SecondPlaces.SelectMany(
                node => node.Value.Prepend(positions[node.Key]),
                (node, place) => new PossiblePlace(graph.Points[node.Key], InNetwork(place))
            ),
        ];

        Coordinates InNetwork(Coordinates place) =>
            graph.Dimensions switch
            {
                1 => new Coordinates(double.NaN, double.NaN, place.X),
                2 => place with { Z = double.NaN },
                _ => place,
            };
    }
}
