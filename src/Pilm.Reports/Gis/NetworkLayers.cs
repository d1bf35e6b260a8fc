using Pilm.Networks;
using Pilm.Networks.Output;
using Pilm.Networks.Statistics;

namespace Pilm.Reports.Gis;

/// <summary>The layers of a network with plane coordinates. Their fields are the columns of its tables.</summary>
internal sealed class NetworkLayers
{
    private readonly Adjustment _adjustment;
    private readonly LayerSystem _system;
    private readonly Coordinates[] _positions;
    private readonly Coordinates[] _line = new Coordinates[ObservationKind.MaxPointCount];

    public NetworkLayers(Adjustment adjustment, LayerSystem system)
    {
        _adjustment = adjustment;
        _system = system;
        _positions = [.. Network.Points.Select((_, point) => system.PositionOf(point, adjustment.ShownAt(point)))];
    }

    private Network Network => _adjustment.Network;

    public IEnumerable<Layer> All(RelativePrecision? pairs)
    {
        var points = new PointsTable(_adjustment, PointColumns.Precision | PointColumns.Shifts);
        yield return new Layer("points", "The adjusted points", ShapeType.Point, points, point => Through([point]));

        if (_adjustment.Precision is { } precision)
            yield return new EllipseLayer(_adjustment, precision, _system).ToLayer();

        // A layer holds one type of shape.
        var residuals = new ResidualsTable(_adjustment);
        yield return new Layer("observations", "Observations between points", ShapeType.LineString, residuals, SightOf)
        {
            Takes = index => Network.Observations[index].PointCount > 1,
        };
        if (Array.Exists(Network.Observations, observation => observation.PointCount == 1))
            yield return new Layer(
                "observed_positions",
                "Observations of one point",
                ShapeType.Point,
                residuals,
                SightOf
            )
            {
                Takes = index => Network.Observations[index].PointCount == 1,
            };

        if (pairs is not null)
            yield return new Layer(
                "relative",
                "Relative precision",
                ShapeType.LineString,
                new RelativeTable(Network, pairs),
                index => Through([pairs.PairAt(index).From, pairs.PairAt(index).To])
            );
    }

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
            _line[at] = _system.Beside(_positions[points[0]], _positions[points[at]]);
        return _line.AsSpan(0, points.Length);
    }
}
