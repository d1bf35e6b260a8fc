using Pilm.Continuation;
using Pilm.Model;
using Pilm.Sparse;

namespace Pilm.Networks.Statistics;

/// <summary>Chooses the observations to reject, and to take back, in each round of data snooping.</summary>
internal static class Snooping
{
    // Up to this many observations a round is cheap enough to reject only one.
    private const int OneAtATimeUpTo = 2000;

    // A blunder spoils the tests this many sights away. Further off it can still cause a failure, but a much smaller
    // one, so those below this share of the worst wait for a later round.
    private const int ReachOfBlunder = 2;
    private const double MinShareOfWorst = 0.25;

    /// <summary>What the robust run leaves of a residual that is just gross.</summary>
    public static double GrossUnderLoss { get; } =
        Multistart.GrossSigmas
        * Math.Sqrt(ScaledLoss.Usual(Loss.Cauchy).RatioToSquare(Math.Pow(Multistart.GrossSigmas, 2)));

    public static Reweighting RejectGross(Adjustment robust)
    {
        return robust.Reweighting with { Rejected = [.. robust.Network.WithTwins(robust.IndicesWhere(IsGross))] };

        bool IsGross(int index) =>
            robust.Observations[index].Use == Use.Observed
            && Math.Abs(robust.Residuals[index]) > Multistart.GrossSigmas * robust.SigmaOf(index);
    }

    /// <summary>
    /// Rejects what fails, or else takes back what passes after all. Null if there is neither. A run that has only a
    /// loss rejects only ties to the map.
    /// </summary>
    public static Reweighting? NextRound(Adjustment adjustment, ObservationTests tests)
    {
        Reweighting current = adjustment.Reweighting;
        Network network = adjustment.Network;
        int[] failing = [.. adjustment.IndicesWhere(index => tests.Fails(index) && MayReject(index))];
        if (failing.Length > 0)
        {
            int[] worst = FirstApart(network, failing, index => network.BlameOf(index, tests));
            return current with { Rejected = [.. current.Rejected, .. network.WithTwins(worst)] };
        }

        int[] cleared =
        [
            .. current
                .Rejected.Except(current.Readmitted)
                .Where(index => Passes(index) && Passes(network.TwinOf(index))),
        ];
        if (cleared.Length == 0)
            return null;

        // The best come first, and all lie within a factor of two, so that none waits for its size.
        int[] best = FirstApart(network, cleared, index => 2 * tests.Critical - tests.SizeOf(index));
        return current with
        {
            Rejected = [.. current.Rejected.Except(network.WithTwins(best))],
            Readmitted = [.. current.Readmitted, .. network.WithTwins(best)],
        };

        bool MayReject(int index) =>
            !adjustment.IsRejected(index) && (adjustment.Settings.Snoop || network.IsTie(index));
        bool Passes(int index) => tests.SizeOf(index) <= tests.Critical;
    }

    /// <summary>
    /// A blunder spoils its neighbours' tests, so Baarda rejects only the worst. A large network would need thousands
    /// of rounds that way; there each candidate is taken that comes first within a few sights.
    /// </summary>
    private static int[] FirstApart(Network network, int[] candidates, Func<int, double> priority)
    {
        int[] ranked = [.. candidates.OrderByDescending(priority).ThenBy(index => index)];
        if (network.Observations.Length <= OneAtATimeUpTo)
            return ranked[..1];
        int[] firstNear = FirstRankNearEachPoint(network, ranked);
        double minPriority = MinShareOfWorst * priority(ranked[0]);
        return
        [
            .. ranked.Where(
                (index, rank) =>
                    MinRank(network.Observations[index], firstNear) == rank && priority(index) >= minPriority
            ),
        ];
    }

    private static int[] FirstRankNearEachPoint(Network network, int[] ranked)
    {
        int[] ranks = Indices.Filled(network.Points.Length, int.MaxValue);
        for (int rank = 0; rank < ranked.Length; rank++)
            LowerRanks(network.Observations[ranked[rank]], rank, ranks);
        for (int hop = 0; hop < ReachOfBlunder; hop++)
        {
            int[] before = [.. ranks];
            foreach (Observation observation in network.ObservationsInUse)
                LowerRanks(observation, MinRank(observation, before), ranks);
        }
        return ranks;
    }

    private static int MinRank(in Observation observation, int[] ranks)
    {
        int min = int.MaxValue;
        for (int slot = 0; slot < observation.PointCount; slot++)
            min = Math.Min(min, ranks[observation.PointAt(slot)]);
        return min;
    }

    private static void LowerRanks(in Observation observation, int rank, int[] ranks)
    {
        for (int slot = 0; slot < observation.PointCount; slot++)
        {
            int point = observation.PointAt(slot);
            ranks[point] = Math.Min(rank, ranks[point]);
        }
    }
}
