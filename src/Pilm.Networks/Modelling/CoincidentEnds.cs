namespace Pilm.Networks.Modelling;

/// <summary>
/// Finds the angles and distances that run between points on top of each other, and so have no slope.
/// </summary>
internal static class CoincidentEnds
{
    public static bool In(Network network) => network.ObservationsInUse.Any(observation => In(network, observation));

    public static bool In(Network network, Observation observation)
    {
        ObservationKind kind = observation.Kind;
        Parts needs = kind.Needs(network.Layout);
        if (!needs.Has(Parts.Plane) || !(kind.IsAngular || kind.IsDistance))
            return false;

        Point station = network.Points[observation.From];
        for (int slot = 1; slot < kind.PointCount; slot++)
        {
            Point target = network.Points[observation.PointAt(slot)];
            bool differsInHeight = needs.Has(Parts.Height) && station.Z != target.Z;
            if (station.X == target.X && station.Y == target.Y && !differsInHeight)
                return true;
        }
        return false;
    }
}
