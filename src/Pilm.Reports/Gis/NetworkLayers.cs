using Pilm.Networks;
using Pilm.Networks.Output;
using Pilm.Networks.Statistics;

namespace Pilm.Reports.Gis;

/// <summary>The layers of a network with plane coordinates. Their fields are the columns of its tables.</summary>
internal sealed class NetworkLayers(Adjustment adjustment, LayerSystem system)
{
    private readonly Coordinates[] _line = new Coordinates[ObservationKind.MaxPointCount];
    private readonly Coordinates[] _positions =
    [
        .. adjustment.Network.Points.Select((_, point) => system.PositionOf(point, adjustment.ShownAt(point))),
    ];

    private Network Network => adjustment.Network;

    public IEnumerable<Layer> All(RelativePrecision? pairs)
    {
        var points = new PointsTable(adjustment, PointColumns.Precision | PointColumns.Shifts);
        yield return new Layer("points", "The adjusted points", ShapeType.Point, points, point => Through([point]));

        if (adjustment.Precision is { } precision)
            yield return new EllipseLayer(adjustment, precision, system).ToLayer();

        yield return Observed("observations", "Observations between points", ShapeType.LineString);
        if (Array.Exists(Network.Observations, observation => observation.PointCount == 1))
            yield return Observed("observed_positions", "Observations of one point", ShapeType.Point);

        if (pairs is not null)
            yield return new Layer(
                "relative",
                "Relative precision",
                ShapeType.LineString,
                new RelativeTable(Network, pairs),
                index => Through([pairs.PairAt(index).From, pairs.PairAt(index).To])
            );
    }

    // A layer holds one type of shape.
    private Layer Observed(string name, string description, ShapeType type) =>
        new(name, description, type, new ResidualsTable(adjustment), SightOf)
        {
            Takes = index => (Network.Observations[index].PointCount == 1) == (type == ShapeType.Point),
        };

    // With three points, the line runs from one target through the station to the other.
    private ReadOnlySpan<Coordinates> SightOf(int index)
    {
        ref readonly Observation sight = ref Network.Observations[index];
        return sight.PointCount switch
        {
            1 => Through([sight.From]),
            2 => Through([sight.From, sight.To]),
            _ => Through([sight.To, sight.From, sight.ThirdPoint]),
        };
    }

    private ReadOnlySpan<Coordinates> Through(scoped ReadOnlySpan<int> points)
    {
        for (int at = 0; at < points.Length; at++)
            _line[at] = system.Beside(_positions[points[0]], _positions[points[at]]);
        return _line.AsSpan(0, points.Length);
    }
}
