namespace Pilm.Networks.Preparation;

/// <summary>Warns where the flat model costs a zenith angle more than its standard deviation.</summary>
internal static class Curvature
{
    private const double EarthRadius = 6_371_000;

    // Gauss's value, which is usual by day well above the ground.
    private const double Refraction = 0.13;

    public static void Warn(Network network)
    {
        if (network.Layout != Layout.XYZ)
            return;
        Observation[] sights = Array.FindAll(network.Observations, o =>
            o.IsInUse && o.Kind == ObservationKind.Zenith && Angle(o) > o.Sigma
        );
        if (sights.Length == 0)
            return;
        Observation worst = sights.MaxBy(sight => Angle(sight) / sight.Sigma);
        double metres = Angle(worst) * network.HorizontalLengthOf(worst);
        string others = sights.Length == 1 ? "" : $" The same holds for {sights.Length - 1} more.";
        network.Warnings.Add(
            $"{network.Where(worst)}: the earth's curvature and refraction are not applied. Over this sight they "
                + $"come to {metres:0.000} m in height, more than the zenith angle's standard deviation.{others}"
        );

        double Angle(Observation sight) => (1 - Refraction) * network.HorizontalLengthOf(sight) / (2 * EarthRadius);
    }
}
