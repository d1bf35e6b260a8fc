using Pilm.Networks.Sensors;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>Derives the starting values that the input leaves out.</summary>
internal static class StartingValues
{
    public static void Derive(Network network)
    {
        TakeObservedCoordinates(network);

        // Ranges are too noisy to chain from point to point; a network of nothing else is placed all at once.
        bool lengthsOnly = network.Observations.All(o => o.Use == Use.Dropped || o.Kind.IsLength || o.PointCount == 1);
        if (!lengthsOnly || !Array.Exists(network.Observations, o => o.Kind == ObservationKind.Range))
        {
            // Heights turn slope distances into level ones, and plane positions turn zenith angles into heights.
            for (int before = -1, missing; (missing = Missing(network)) != before && missing > 0; before = missing)
            {
                if (network.HasHeight)
                    Heights.Derive(network);
                if (network.HasPlane)
                    PlanePositions.Derive(network, mayChooseFrame: !lengthsOnly);
            }
        }
        if (Missing(network) > 0)
            RangeLocaliser.Derive(network);
    }

    private static int Missing(Network network) =>
        network.Points.Sum(point =>
            (point.Plane != Role.Unused && !point.HasPlane ? 1 : 0)
            + (point.Height != Role.Unused && !point.HasHeight ? 1 : 0)
        );

    private static void TakeObservedCoordinates(Network network)
    {
        foreach (
            var seen in network.Observations.Where(o => o.PointCount == 1 && o.Use != Use.Dropped).GroupBy(o => o.From)
        )
        {
            ref Point point = ref network.Points[seen.Key];
            double? Value(ObservationKind kind) =>
                seen.Where(o => o.Kind == kind).Select(o => (double?)o.Value).FirstOrDefault();
            if (!point.HasPlane && Value(ObservationKind.X) is double x && Value(ObservationKind.Y) is double y)
                (point.X, point.Y) = (x, y);
            if (
                !point.HasHeight
                && Value(network.Layout == Layout.X ? ObservationKind.X : ObservationKind.Z) is double z
            )
                point.Z = z;
        }
    }
}
