namespace Pilm.Networks.Preparation;

/// <summary>
/// On the ellipsoid a level distance depends on the heights of its ends, by 0.16 ppm for each metre. This gives a
/// height to the points that have none, and says so.
/// </summary>
internal static class UnadjustedHeights
{
    public static void Assume(Network network)
    {
        Point[] points = network.Points;
        int[] lacking = [.. Enumerable.Range(0, points.Length).Where(p => points[p].HasPlane && !points[p].HasHeight)];
        int[] known = [.. Enumerable.Range(0, points.Length).Where(p => points[p].HasHeight)];
        if (lacking.Length == 0)
            return;
        if (known.Length > 0)
            TakeFromNeighbours(network, known);

        if (!network.ObservationsInUse.Any(o => o.Kind == ObservationKind.Distance || o.Kind == ObservationKind.Range))
            return;
        const string Effect = "Distances come out 16 ppm too long for each 100 m that the ground lies higher.";
        network.Warnings.Add(
            known.Length == 0
                ? $"{network.Files[0]}: the points have no heights, and are taken to lie at zero. {Effect}"
                : $"These points have no height, and are taken to lie as high as their neighbours: "
                    + $"{network.QuotedIds(lacking)}. {Effect}"
        );
    }

    private static void TakeFromNeighbours(Network network, int[] known)
    {
        Point[] points = network.Points;
        var incidence = new Incidence(network);
        foreach (int point in incidence.PointsAround(known).Where(point => !points[point].HasHeight))
        {
            IEnumerable<int> around = incidence.ObservationsAt(point).SelectMany(i => network.Observations[i].Points);
            points[point].Z = around.Where(other => points[other].HasHeight).Average(other => points[other].Z);
        }
    }
}
