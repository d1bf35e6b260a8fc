namespace Pilm.Networks.Statistics;

/// <summary>Chooses the observations to reject in one round of data snooping.</summary>
internal static class Snooping
{
    private const int OneAtATimeUpTo = 2000;
    private const int ReachOfBlunder = 2;

    /// <summary>
    /// A blunder spoils its neighbours' tests, so Baarda rejects only the worst. A large network would need thousands
    /// of rounds that way; there each candidate goes that is the worst within a few sights and near the worst of all.
    /// </summary>
    public static int[] WorstApart(Network network, int[] candidates, Func<int, double> badness)
    {
        int[] ranked = [.. candidates.OrderByDescending(badness).ThenBy(index => index)];
        if (network.Observations.Length <= OneAtATimeUpTo)
            return ranked[..1];

        int[] worstNear = Sparse.Indices.Filled(network.Points.Length, int.MaxValue);
        for (int rank = 0; rank < ranked.Length; rank++)
            Mark(network.Observations[ranked[rank]], rank, worstNear);
        for (int hop = 0; hop < ReachOfBlunder; hop++)
        {
            int[] before = [.. worstNear];
            foreach (Observation observation in network.Observations)
                if (observation.Use != Use.Dropped)
                    Mark(observation, Least(observation, before), worstNear);
        }
        return
        [
            .. ranked.Where(
                (index, rank) =>
                    Least(network.Observations[index], worstNear) == rank && badness(index) >= badness(ranked[0]) / 4
            ),
        ];
    }

    private static int Least(in Observation observation, int[] ranks)
    {
        int least = int.MaxValue;
        for (int slot = 0; slot < observation.PointCount; slot++)
            least = Math.Min(least, ranks[observation.PointAt(slot)]);
        return least;
    }

    private static void Mark(in Observation observation, int rank, int[] ranks)
    {
        for (int slot = 0; slot < observation.PointCount; slot++)
            ranks[observation.PointAt(slot)] = Math.Min(rank, ranks[observation.PointAt(slot)]);
    }
}
