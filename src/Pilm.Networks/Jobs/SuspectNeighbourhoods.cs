using Pilm.Continuation;
using Pilm.Model;
using Pilm.Networks.Kinds;
using Pilm.Networks.Modelling;
using Pilm.Networks.Preparation.Starts;

namespace Pilm.Networks.Jobs;

/// <summary>
/// Chooses where to try a converged network again. The data may be at fault where it misfits, but so may the minimum: a
/// fold, or a point that one wrong observation has drawn away from several good ones.
/// </summary>
internal static class SuspectNeighbourhoods
{
    // A fold needs room to open. A blunder misplaces only a few points, and each observation near it is blamed once.
    private const int PointsAroundFold = 150;
    private const int PointsAroundBlunder = 40;
    private const int MaxBlamed = 120;

    // Weak cadastres fold a few times in 50,000 points. Many more misfits are bad data, which no other start mends.
    private const int SuspectsOfAnyNetwork = 8;
    private const int PointsPerFurtherSuspect = 10_000;

    // A point with more is no part of a local fold, and would bring most of the network with it.
    private const int MaxObservationsOfPoint = 1000;

    /// <summary>The worst first.</summary>
    public static Neighbourhood[] Of(
        NetworkVariables variables,
        Problem problem,
        double[] x,
        Budget budget,
        int threads = 1
    )
    {
        bool hasLoss = Array.Exists(problem.Batches, batch => batch.Loss is not null);
        Network network = variables.Network;
        var misfits = new Misfits(variables, problem, x, threads);
        IEnumerable<Outlier> all = hasLoss || !network.HasPlane ? misfits.Outliers() : misfits.OutliersOrGathered();
        int[][] outliers = [.. all.OrderByDescending(outlier => outlier.Sigmas).Select(outlier => outlier.Points)];
        if (network.Reference is not null)
            outliers = OffGnss(outliers, network);
        if (outliers.Length == 0)
            return [];

        var incidence = new Incidence(network);
        Dictionary<int, int> outliersAt = outliers.SelectMany(points => points).CountBy(point => point).ToDictionary();
        int usualSize = hasLoss ? PointsAroundBlunder : PointsAroundFold;
        int size = network.Points.Length <= Search.MaxPointsOfWhole ? network.Points.Length : usualSize;
        int maxCount =
            (SuspectsOfAnyNetwork + network.Points.Length / PointsPerFurtherSuspect) * (PointsAroundFold / usualSize);
        HashSet<int> taken = [];
        List<(int[] Points, int[] Misfitting)> found = [];
        foreach (int[] worst in outliers.TakeWhile(_ => found.Count < maxCount))
        {
            // A loss explains a lone outlier as well as anything can.
            bool isAlone = worst.All(point => outliersAt[point] == 1);
            if (worst.Any(taken.Contains) || (hasLoss && isAlone))
                continue;
            IEnumerable<int> around = incidence.PointsAround(worst.Where(IsLocal), IsLocal).Take(size);
            int[] points = [.. around.Where(point => network.Points[point].IsAdjusted && taken.Add(point))];
            if (points.Length > 0)
                found.Add((points, [.. worst.Union(points.Where(outliersAt.ContainsKey))]));
        }
        var starts = new NeighbourhoodStarts(variables, incidence, x, hasLoss ? MaxBlamed : 0);
        Budget share = budget with { Work = budget.Work / found.Count };
        return [.. found.Select(each => starts.Of(each.Points, each.Misfitting, share))];

        bool IsLocal(int point) => incidence.CountAt(point) <= MaxObservationsOfPoint;
    }

    // A baseline or an observed position leaves a point no second place to be.
    private static int[][] OffGnss(int[][] outliers, Network network)
    {
        var isOnGnss = new bool[network.Points.Length];
        foreach (ref readonly Observation component in network.Observations.AsSpan())
        {
            for (
                int slot = 0;
                component is { IsInUse: true, Kind: GeocentricKind } && slot < component.PointCount;
                slot++
            )
                isOnGnss[component.PointAt(slot)] = true;
        }
        return Array.FindAll(outliers, points => !points.All(point => isOnGnss[point]));
    }
}
