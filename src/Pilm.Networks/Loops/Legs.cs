using static Pilm.Networks.MeasuredLines;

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

    private MeasuredLines Lines => field ??= new MeasuredLines(_network);

    public IEnumerable<Leg> All() => discrepancies.Observed.Select(LegOf).OfType<Leg>().Where(leg => leg.Length > 0);

    private Leg? LegOf(int index)
    {
        Observation distance = _network.Observations[index];

        // Its bias and scale are not known before the adjustment.
        if (distance.Kind == ObservationKind.Range && _network.IsCalibrated)
            return null;
        return SortOf(distance.Kind, _network.Layout) switch
        {
            Sort.Horizontal => new Leg(index, Reduced(index, _network.HorizontalLengthOf(distance))),
            Sort.Slope => Levelled(index, distance),
            _ => null,
        };
    }

    // Scaled as the starts' length on a flat earth is to their length in the network's own model.
    private double Reduced(int index, double flat)
    {
        double observed = _network.Observations[index].Value;
        return _network.Reference is null ? observed : observed * flat / (observed - discrepancies[index]);
    }

    private Leg? Levelled(int index, in Observation distance)
    {
        double slope = Reduced(
            index,
            double.Hypot(_network.HorizontalLengthOf(distance), discrepancies.RiseAtStart(distance))
        );
        if (Observed(distance, Sort.VerticalAngle) is int angle)
            return ByAngle(index, slope, angle);
        return Observed(distance, Sort.Levelled) is int levelled ? ByHeightDifference(index, slope, levelled) : null;
    }

    private int? Observed(in Observation line, Sort sort) =>
        Lines.Find(line.From, line.To, sort) is int index && _network.Observations[index].Use == Use.Observed
            ? index
            : null;

    private Leg ByAngle(int index, double slope, int angleIndex)
    {
        Observation distance = _network.Observations[index];
        Observation angle = _network.Observations[angleIndex];
        var (zenith, sense) = discrepancies.FlatZenith(angleIndex);

        // The two may have been measured from either end, and to targets of different heights.
        double extraLift = Along(angle, distance) * _network.LiftOf(distance) - _network.LiftOf(angle);
        var (sin, cos) = Math.SinCos(zenith);
        double alongAngle = Math.Sqrt(slope * slope - Math.Pow(extraLift * sin, 2)) - extraLift * cos;
        return new Leg(index, alongAngle * sin, sin, angleIndex, sense * alongAngle * cos);
    }

    private Leg? ByHeightDifference(int index, double slope, int levelledIndex)
    {
        Observation distance = _network.Observations[index];
        Observation levelled = _network.Observations[levelledIndex];
        int along = Along(distance, levelled);
        double rise = along * levelled.Value + _network.LiftOf(distance);
        double level = Math.Sqrt(slope * slope - rise * rise);
        return level > MinLevelShare * slope
            ? new Leg(index, level, slope / level, levelledIndex, -along * rise / level)
            : null;
    }

    private static int Along(in Observation line, in Observation other) => line.From == other.From ? 1 : -1;
}
