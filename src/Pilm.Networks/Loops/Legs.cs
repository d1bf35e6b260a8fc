using Pilm.Networks.Reduction;
using static Pilm.Networks.Reduction.MeasuredLines;

namespace Pilm.Networks.Loops;

/// <summary>
/// Reduces distances to the plane of the coordinates. The starts give only the scale and the earth's curvature, for
/// which rough ones do; the slope must have been measured.
/// </summary>
internal sealed class Legs(Discrepancies discrepancies)
{
    // On a steeper sight, a height difference leaves the level length too uncertain for a linear error.
    private const double MinLevelShare = 0.1;

    private readonly Network _network = discrepancies.Network;

    private MeasuredLines Lines =>
        field ??= new MeasuredLines(_network.Observations, _network.Layout, o => o.Use == Use.Observed);

    public IEnumerable<Leg> All() => discrepancies.Observed.Select(LegOf).OfType<Leg>().Where(leg => leg.Length > 0);

    private Leg? LegOf(int index)
    {
        Observation distance = _network.Observations[index];

        // Its bias and scale are not known before the adjustment.
        if (distance.Kind == ObservationKind.Range && _network.IsCalibrated)
            return null;
        return SortOf(distance.Kind, _network.Layout) switch
        {
            Sort.Horizontal => new Leg(index, Scaled(index, _network.HorizontalLengthOf(distance))),
            Sort.Slope => Levelled(index, distance),
            _ => null,
        };
    }

    // Scaled as the starts' length on a flat earth is to their length in the network's own model.
    private double Scaled(int index, double flat)
    {
        double observed = _network.Observations[index].Value;
        return _network.Reference is null ? observed : observed * flat / (observed - discrepancies[index]);
    }

    private Leg? Levelled(int index, in Observation distance)
    {
        if (Lines.FindVertical(distance.From, distance.To) is not int vertical)
            return null;
        double atStart = double.Hypot(_network.HorizontalLengthOf(distance), discrepancies.RiseAtStart(distance));
        Observation slope = distance with { Value = Scaled(index, atStart) };
        Observation reading = discrepancies.OnFlatEarth(vertical);
        Reduced level = discrepancies.Slopes.Level(slope, reading);
        return reading.Kind.IsAngular || level.Metres > MinLevelShare * slope.Value
            ? new Leg(index, level.Metres, level.PerDistance, vertical, level.PerVertical)
            : null;
    }
}
