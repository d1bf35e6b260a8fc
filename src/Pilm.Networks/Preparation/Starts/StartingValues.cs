using Pilm.Continuation;
using Pilm.Networks.Modelling;
using Pilm.Networks.Sensors;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>Derives the starting values that the input leaves out.</summary>
internal static class StartingValues
{
    /// <summary>Of a sight. A construction from sound observations closes much better.</summary>
    public const double GrossShare = 0.01;

    /// <summary>
    /// Returns all places of the points that have several, unless the rules leave those without a start.
    /// </summary>
    public static List<PossiblePlace> Derive(Network network, int threads, CancellationToken cancellation)
    {
        bool hasOnlyDistances = network.HasOnlyLengths;
        var chain = new Chain(network, mayChooseFrame: !hasOnlyDistances, threads);
        chain.TakeObservedCoordinates();
        Point[] given = [.. network.Points];
        if (chain.MissingCount == 0)
            return [];
        bool isSmall = given.Length <= Search.MaxPointsOfWhole;

        // Ranges are too noisy to chain, and errors in a long chain of any lengths may grow until it folds. A network
        // of nothing else is then placed all at once.
        bool hasRanges = Array.Exists(network.Observations, o => o.Kind == ObservationKind.Range);
        bool isChained = !hasOnlyDistances || (!hasRanges && chain.MissingCount <= Search.MaxPointsOfWhole);
        if (isChained)
            chain.Derive();
        else if (!hasRanges && IsPrecise(network) && !ChainsSoundly(chain, network))
            given.CopyTo(network.Points, 0);

        // In a larger network more observations outvote a mistake, and the run tries each misfit again.
        int[] unplaced = SightedWithoutStart(network);
        var budget = Budget.Of(network.Observations.Length, cancellation.ThrowIfCancellationRequested);
        List<PossiblePlace> ambiguous = [];
        if (isSmall && isChained && network.HasPlane && (unplaced.Length > 0 || Contradicts(network)))
        {
            given.CopyTo(network.Points, 0);
            ambiguous = new Search(network, budget).PlaceAll();
        }
        else if (unplaced.Length > 0 && (!hasRanges || chain.MissingCount <= Search.MaxPointsOfWhole))
        {
            ambiguous = new Search(network, budget).PlaceAround(unplaced);
        }
        if (chain.MissingCount > 0)
            ambiguous.AddRange(RangeStarts.Derive(network, threads, cancellation));
        if (network.Rules.AmbiguousPoints == AmbiguousPoints.Report)
            return ambiguous;
        foreach (int point in ambiguous.Select(place => place.Point))
            network.Points[point] = given[point];
        return [];
    }

    // Whether a fold would stand out from the noise.
    private static bool IsPrecise(Network network)
    {
        double maxSigma = GrossShare * network.UsualSightLength() / Multistart.GrossSigmas;
        return network.ObservationsInUse.All(o => !o.Kind.IsDistance || o.Sigma <= maxSigma);
    }

    private static bool ChainsSoundly(Chain chain, Network network)
    {
        chain.Derive();
        return !Contradicts(network);
    }

    // The points without a plane position of which more is known than lengths.
    private static int[] SightedWithoutStart(Network network)
    {
        if (!network.Points.Any(point => point.LacksPlane))
            return [];
        return
        [
            .. network
                .ObservationsInUse.Where(o =>
                    !o.Kind.IsDistance && o.PointCount > 1 && o.Kind.Needs(network.Layout).Has(Parts.Plane)
                )
                .SelectMany(observation => observation.Points)
                .Where(point => network.Points[point].LacksPlane)
                .Distinct(),
        ];
    }

    private static bool Contradicts(Network network)
    {
        IEnumerable<int> placed = network.RowsInUse(o => !o.Points.Any(point => network.Points[point].LacksStart));
        Network part = new Excerpt(network, placed, point => network.Points[point]).Network;
        double metres = GrossShare * part.UsualSightLength();
        return Misclosure
            .AllOf(part)
            .Exists(misclosure => misclosure.Metres > metres && misclosure.Sigmas > Multistart.GrossSigmas);
    }
}
