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
            network.Calibrations is [{ Sort: Readings.Ranges } ofBias, ..] && ofBias.Estimates(Calibration.Constant),
            network.Calibrations is [{ Sort: Readings.Ranges } ofScale, ..] && ofScale.Estimates(Calibration.Scale),
            threads,
            cancellation
        );
        network.Calibrations = Array.ConvertAll(network.Calibrations, Started);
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

        // What is held stays so.
        Calibration Started(Calibration calibration) =>
            calibration.Sort == Readings.Ranges
                ? calibration with
                {
                    Starts =
                    [
                        calibration.Estimates(Calibration.Constant) ? best.Bias : double.NaN,
                        calibration.Estimates(Calibration.Scale) ? best.Scale : double.NaN,
                    ],
                }
                : calibration;

        Coordinates InNetwork(Coordinates place) =>
            graph.Dimensions switch
            {
                1 => new Coordinates(double.NaN, double.NaN, place.X),
                2 => place with { Z = double.NaN },
                _ => place,
            };
    }
}
