using Pilm.Networks.Kinds;
using static Pilm.Networks.Reduction.MeasuredLines;

namespace Pilm.Networks.Reduction;

/// <summary>Makes the reductions that an input states for single sights, so that the network has one model.</summary>
internal sealed class StatedSights(Network network)
{
    private MeasuredLines Lines => field ??= new MeasuredLines(network);

    /// <summary>Before the standard deviations are settled.</summary>
    public void Reduce(StatedSight[] sights)
    {
        foreach (StatedSight sight in sights)
        {
            if (sight.IsLevelled)
                Level(sight);
            else if (sight.Zenith != Observation.None && sight.Refraction != network.Rules.Refraction)
                Refract(sight);
            if (sight.Scale != 1)
                Stretch(sight);
        }
    }

    private static double BendOf(double refraction) => (1 - refraction) / (2 * FlatEarth.TrueRadius);

    private void Level(StatedSight sight)
    {
        ref Observation distance = ref network.Observations[sight.Distance];
        var slopes = new SlopeReduction(network, BendOf(sight.Refraction));
        distance.Value = Math.Abs(slopes.Level(distance, network.Observations[sight.Zenith]).Metres);
    }

    private void Refract(StatedSight sight)
    {
        ref Observation zenith = ref network.Observations[sight.Zenith];
        double length = new SlopeReduction(network).LevelLength(Lines, zenith.From, zenith.To)
            ?? throw Refusal(zenith, "another refraction than the first zenith angle's needs a distance on this line");
        double excess = BendOf(sight.Refraction) - BendOf(network.Rules.Refraction!.Value);
        zenith.Value -= ZenithReading.Of(zenith).Sense * excess * length;
    }

    private void Stretch(StatedSight sight)
    {
        if (sight.Distance != Observation.None)
        {
            ref Observation distance = ref network.Observations[sight.Distance];
            var (sin, cos) = distance.Kind == ObservationKind.Distance ? (1, 0) : Math.SinCos(SlopeOf(sight));
            distance.Value *= double.Hypot(sight.Scale * sin, cos);
        }
        if (sight.Zenith == Observation.None || sight.IsLevelled)
            return;
        ref Observation reading = ref network.Observations[sight.Zenith];
        var zenith = ZenithReading.Of(reading);
        double stretched = Math.Atan2(sight.Scale * Math.Sin(zenith.Angle), Math.Cos(zenith.Angle));
        reading.Value += zenith.Sense * (stretched - zenith.Angle);
    }

    // As a zenith angle, from either end.
    private double SlopeOf(StatedSight sight)
    {
        Observation distance = network.Observations[sight.Distance];
        int? row =
            sight.Zenith == Observation.None
                ? Lines.Find(distance.From, distance.To, Sort.VerticalAngle)
                : sight.Zenith;
        return row is int found
            ? ZenithReading.Of(network.Observations[found]).Angle
            : throw Refusal(distance, "a scale factor on a slope distance needs a zenith angle on this line");
    }

    private InputException Refusal(in Observation row, string cause) => new($"{network.Where(row)}: {cause}.");
}
