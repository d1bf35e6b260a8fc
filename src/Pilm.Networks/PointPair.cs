namespace Pilm.Networks;

/// <summary>Two points whose position relative to each other is of interest. Stored as it lies in memory.</summary>
internal readonly record struct PointPair(int From, int To)
{
    /// <summary>Each station with each of its targets, once, in the order of the points.</summary>
    public static IEnumerable<PointPair> Observed(Network network)
    {
        List<long> keys = [];
        long count = network.Points.Length;
        foreach (ref readonly Observation observation in network.Observations.AsSpan())
        {
            for (int slot = 1; observation.Use == Use.Observed && slot < observation.PointCount; slot++)
            {
                int station = observation.From;
                int target = observation.PointAt(slot);
                if (network.Points[station].IsAdjusted || network.Points[target].IsAdjusted)
                    keys.Add(Math.Min(station, target) * count + Math.Max(station, target));
            }
        }

        // As numbers, millions of pairs sort several times faster.
        keys.Sort();
        return keys.Where((key, at) => at == 0 || key != keys[at - 1])
            .Select(key => new PointPair((int)(key / count), (int)(key % count)));
    }
}
