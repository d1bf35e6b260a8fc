using Pilm.Networks.Kinds;

namespace Pilm.Networks.Reduction;

/// <summary>A length worked out from two readings, and how it changes with each. NaN if they allow none.</summary>
internal readonly record struct Reduced(double Metres, double PerDistance, double PerVertical);

/// <summary>
/// Solves the upright triangle of a sight. Its distance and its vertical reading may have been taken from either end,
/// in either face, and to targets of different heights.
/// </summary>
/// <param name="network">The readings'.</param>
/// <param name="bend">What curvature and refraction have added to a zenith angle, for each metre.</param>
internal sealed class SlopeReduction(Network network, double bend)
{
    public SlopeReduction(Network network)
        : this(network, network.BendInPlane) { }

    /// <summary>1 if two observations of one line run the same way, and otherwise −1.</summary>
    public static int Along(in Observation line, in Observation other) => line.From == other.From ? 1 : -1;

    /// <summary>The horizontal length of a slope distance, by a vertical angle or a height difference.</summary>
    public Reduced Level(in Observation distance, in Observation vertical)
    {
        if (vertical.Kind is IVerticalAngle)
            return Solve(distance, vertical).Level;
        int along = Along(distance, vertical);
        Reduced level = Level(distance, along * vertical.Value);
        return level with { PerVertical = along * level.PerVertical };
    }

    /// <summary>The same, by how far its target's mark lies above its station's.</summary>
    public Reduced Level(in Observation distance, double heightDifference)
    {
        double rise = heightDifference + network.HeightOffsetOf(distance);
        double level = Math.Sqrt(distance.Value * distance.Value - rise * rise);
        return new Reduced(level, distance.Value / level, -rise / level);
    }

    /// <summary>The horizontal length of a line as it was measured, or null.</summary>
    public double? LevelLength(MeasuredLines lines, int from, int to)
    {
        if (lines.FindDistance(from, to) is not int index)
            return null;
        Observation distance = network.Observations[index];
        if (!distance.Kind.IsSightInSpace(network.Layout))
            return Math.Abs(distance.Value);
        if (lines.FindVertical(from, to) is not int vertical)
            return null;
        return Level(distance, network.Observations[vertical]).Metres is >= 0 and var level ? level : null;
    }

    /// <summary>How far an angle's target mark lies above its station's, by a slope or a horizontal distance.</summary>
    public Reduced Rise(in Observation distance, in Observation angle) =>
        distance.Kind.IsSightInSpace(network.Layout) ? Solve(distance, angle).Rise : Rise(distance.Value, angle);

    /// <inheritdoc cref="Rise(in Observation, in Observation)"/>
    public Reduced Rise(double level, in Observation angle)
    {
        var zenith = ZenithReading.Of(angle);
        var (sin, cos) = Math.SinCos(zenith.Angle - bend * level);
        return new Reduced(
            level * cos / sin - network.HeightOffsetOf(angle),
            cos / sin,
            -zenith.Sense * level / (sin * sin)
        );
    }

    private (Reduced Level, Reduced Rise) Solve(in Observation distance, in Observation angle)
    {
        var zenith = ZenithReading.Of(angle);
        double slope = distance.Value;
        var (sin, cos) = Math.SinCos(zenith.Angle - bend * slope * Math.Sin(zenith.Angle));
        double extraOffset = Along(angle, distance) * network.HeightOffsetOf(distance) - network.HeightOffsetOf(angle);
        double sight = Math.Sqrt(slope * slope - Math.Pow(extraOffset * sin, 2)) - extraOffset * cos;
        return (
            new Reduced(sight * sin, sin, zenith.Sense * sight * cos),
            new Reduced(sight * cos - network.HeightOffsetOf(angle), cos, -zenith.Sense * sight * sin)
        );
    }
}
