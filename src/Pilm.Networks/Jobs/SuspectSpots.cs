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
internal static class SuspectSpots
{
    // A fold needs room to open. A blunder misplaces only a few points, and each spot of it gets many more starts.
    private const int PointsAroundFold = 150;
    private const int PointsAroundBlunder = 40;

    // Weak cadastres fold a few times in 50,000 points. Many more misfits are bad data, which no retrial mends.
    private const int SpotsOfAnyNetwork = 8;
    private const int PointsPerFurtherSpot = 10_000;

    // A point with more is no part of a local fold, and would bring most of the network into its spot.
    private const int MaxObservationsOfPoint = 1000;

    /// <summary>The worst first.</summary>
    public static Spot[] Of(NetworkVariables variables, Problem problem, double[] x)
    {
        bool hasLoss = Array.Exists(problem.Batches, batch => batch.Loss is not null);
        var misfits = new Misfits(variables, problem, x);
        Outlier[] outliers = hasLoss ? misfits.Gross() : misfits.GrossOrGathered();
        Network network = variables.Network;
        if (network.Reference is not null)
            outliers = OffGnss(outliers, network);
        if (outliers.Length == 0)
            return [];

        var incidence = new Incidence(network);
        Dictionary<int, int> outliersAt = outliers
            .SelectMany(outlier => outlier.Points)
            .CountBy(point => point)
            .ToDictionary();
        int usualSize = hasLoss ? PointsAroundBlunder : PointsAroundFold;
        int size = network.Points.Length <= Search.MaxPointsOfWhole ? network.Points.Length : usualSize;
        var starts = new SpotStarts(variables, incidence, x, hasLoss ? Suspicion.Blunder : Suspicion.Fold);
        int maxSpots =
            (SpotsOfAnyNetwork + network.Points.Length / PointsPerFurtherSpot) * (PointsAroundFold / usualSize);
        HashSet<int> taken = [];
        List<Spot> spots = [];
        foreach (int[] worst in outliers.Select(outlier => outlier.Points).TakeWhile(_ => spots.Count < maxSpots))
        {
            // A loss explains a lone outlier as well as anything can.
            bool isAlone = worst.All(point => outliersAt[point] == 1);
            if (worst.Any(taken.Contains) || (hasLoss && isAlone))
                continue;
            IEnumerable<int> around = incidence.PointsAround(worst.Where(IsLocal), IsLocal).Take(size);
            int[] points = [.. around.Where(point => network.Points[point].IsAdjusted && taken.Add(point))];
            if (points.Length > 0)
                spots.Add(starts.Of(points, [.. worst.Union(points.Where(outliersAt.ContainsKey))]));
        }
        return [.. spots];

        bool IsLocal(int point) => incidence.CountAt(point) <= MaxObservationsOfPoint;
    }

    // A baseline or an observed position leaves a point no second place to be.
    private static Outlier[] OffGnss(Outlier[] outliers, Network network)
    {
        var hasGnss = new bool[network.Points.Length];
        foreach (Observation component in network.ObservationsInUse.Where(o => o.Kind is GeocentricKind))
        {
            for (int slot = 0; slot < component.PointCount; slot++)
                hasGnss[component.PointAt(slot)] = true;
        }
        return Array.FindAll(outliers, outlier => !outlier.Points.All(point => hasGnss[point]));
    }
}
