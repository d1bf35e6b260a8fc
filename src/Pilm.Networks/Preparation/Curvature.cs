using Pilm.Networks.Geodesy;

namespace Pilm.Networks.Preparation;

/// <summary>
/// Applies curvature and refraction to sights, and warns where leaving them out costs more than a sigma.
/// </summary>
internal static class Curvature
{
    private const double EarthRadius = 6_371_000;

    // Gauss's value, which is usual by day well above the ground.
    private const double UsualRefraction = 0.13;

    /// <summary>Before the starts are derived.</summary>
    public static void Apply(Network network, double? refraction)
    {
        if (refraction is double coefficient)
            network.SightBend = BendOf(network, coefficient);
    }

    public static void Warn(Network network, double? refraction, OptionWording wording)
    {
        if (network.Layout != Layout.XYZ)
            return;
        if (refraction is null && network.Rules.DoubtsRefraction)
            WarnOfZenithAngles(network, wording);
        if (HasLevelPlane(network))
            WarnOfHeights(network, wording);
    }

    // Otherwise the plumb lines of the model converge already.
    private static bool HasLevelPlane(Network network) =>
        network.Reference is null && network.Rules.RadiusOfPlumbLines is null;

    private static double BendOf(Network network, double refraction)
    {
        Chart? chart = network.Reference?.Chart;
        double radius = chart?.Ellipsoid.MeanRadius(chart.Centre.Latitude)
            ?? network.Rules.RadiusOfPlumbLines
            ?? EarthRadius;
        return ((HasLevelPlane(network) ? 1 : 0) - refraction) / (2 * radius);
    }

    private static void WarnOfZenithAngles(Network network, OptionWording wording)
    {
        double bend = Math.Abs(BendOf(network, UsualRefraction));
        if (Worst(network, IsVertical, sight => bend * network.HorizontalLengthOf(sight)) is not var (worst, others))
            return;
        double metres = bend * Math.Pow(network.HorizontalLengthOf(worst), 2);
        string neglect = HasLevelPlane(network)
            ? "the earth's curvature and refraction are not applied. Over this sight they come"
            : "refraction is not applied. Over this sight it usually comes";
        network.Warnings.Add(
            $"{network.Where(worst)}: {neglect} to {metres:0.000} m in height, more than the zenith angle's standard "
                + $"deviation.{others} To allow for that, {wording.ChooseRefraction}."
        );

        static bool IsVertical(ObservationKind kind) =>
            kind == ObservationKind.Zenith || kind == ObservationKind.VerticalAngle;
    }

    // Plumb lines spread upwards, so a plane has the right scale at one height only.
    private static void WarnOfHeights(Network network, OptionWording wording)
    {
        Point[] points = network.Points;
        double usual = Robust.Median(points.Where(point => point.HasHeight).Select(point => point.Z).DefaultIfEmpty());
        if (
            Worst(network, kind => kind.IsDistance && kind != ObservationKind.Range, Stretch) is not var (worst, others)
        )
            return;
        network.Warnings.Add(
            $"{network.Where(worst)}: the earth's curvature is not applied to distances. At its height this one is "
                + $"{Stretch(worst):0.000} m off the network's scale, more than its standard deviation.{others} "
                + $"To allow for that, {wording.ChooseProjection}."
        );

        double Stretch(Observation distance) =>
            Math.Abs((points[distance.From].Z + points[distance.To].Z) / 2 - usual)
            * network.HorizontalLengthOf(distance)
            / EarthRadius;
    }

    // Of those whose error exceeds their sigma, with a sentence on the rest.
    private static (Observation Worst, string Others)? Worst(
        Network network,
        Predicate<ObservationKind> isAffected,
        Func<Observation, double> errorOf
    )
    {
        Observation[] found = Array.FindAll(network.Observations, o =>
            o.IsInUse && isAffected(o.Kind) && errorOf(o) > o.Sigma
        );
        if (found.Length == 0)
            return null;
        return (
            found.MaxBy(o => errorOf(o) / o.Sigma),
            found.Length == 1 ? "" : $" The same holds for {found.Length - 1} more."
        );
    }
}
