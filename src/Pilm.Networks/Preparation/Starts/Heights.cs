namespace Pilm.Networks.Preparation.Starts;

/// <summary>Carries heights outwards from the known ones, by levelling, vectors and zenith angles.</summary>
internal static class Heights
{
    public static void Derive(Network network)
    {
        Point[] points = network.Points;
        ILookup<int, (int Other, double Rise)> links = Rises(network)
            .SelectMany(link => new[] { link, (From: link.To, To: link.From, Rise: -link.Rise) })
            .ToLookup(link => link.From, link => (link.To, link.Rise));

        // With no height at all, a CSV network is measured from its first point.
        if (network.Gama is null && links.Count > 0 && !points.Any(point => point.HasHeight))
            points[links.First().Key].Z = 0;

        var known = new Queue<int>(Enumerable.Range(0, points.Length).Where(p => points[p].HasHeight));
        while (known.TryDequeue(out int from))
        {
            foreach (var (next, _) in links[from].Where(link => !points[link.Other].HasHeight))
            {
                points[next].Z = Robust.Median(
                    links[next]
                        .Where(link => points[link.Other].HasHeight)
                        .Select(link => points[link.Other].Z - link.Rise)
                );
                known.Enqueue(next);
            }
        }
    }

    private static IEnumerable<(int From, int To, double Rise)> Rises(Network network)
    {
        var lengths = network.Observations.Where(o => o.Use != Use.Dropped && o.Kind.IsLength).ToLookup(o => o.Pair);
        foreach (Observation o in network.Observations.Where(o => o.Use != Use.Dropped))
        {
            if (
                o.Kind is ObservationKind.Dh or ObservationKind.Dz
                || (o.Kind == ObservationKind.Dx && network.Layout == Layout.X)
            )
                yield return (o.From, o.To, o.Value);
            if (o.Kind != ObservationKind.Zenith)
                continue;

            Point from = network.Points[o.From],
                to = network.Points[o.To];
            double level = double.Hypot(to.X - from.X, to.Y - from.Y),
                cotangent = Math.Cos(o.Value) / Math.Abs(Math.Sin(o.Value));
            double rise = lengths[o.Pair]
                .Select(length =>
                    length.Value * (length.Kind == ObservationKind.Distance ? cotangent : Math.Cos(o.Value))
                )
                .FirstOrDefault(level * cotangent);
            if (double.IsFinite(rise))
                yield return (o.From, o.To, rise - network.LiftOf(o));
        }
    }
}
