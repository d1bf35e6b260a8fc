using Pilm.Continuation;
using Pilm.Model;
using Pilm.Networks.Modelling;
using Pilm.Sparse;
using static Pilm.Continuation.Multistart;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>
/// Places the points that no construction gives one sure position: those with several, those that only hold together
/// as in Hansen's problem, and those among which an observation is wrong. The minimum with the fewest outliers stays.
/// </summary>
internal sealed class Search(Network network, Budget budget)
{
    /// <summary>A network up to this size is adjusted as a whole in each try.</summary>
    public const int MaxPointsOfWhole = 150;

    // While several observations misfit, each of the nearest is blamed in turn, and in later rounds with other guesses.
    private const int BlamesPerTry = 2;
    private const int TriesPerRoundOfBlame = 5;
    private const int MinTries = 6;
    private const int MaxTries = 60;

    // A few points get all the tries that help, and many get enough to find a second position.
    private readonly int _tries = budget.TriesOn(
        network.ObservationsInUse.Sum(o => o.Points.Count(point => network.Points[point].LacksStart)),
        MinTries,
        MaxTries
    );

    // Every solution of a free network lies elsewhere.
    private readonly bool _isHeld = network.Points.Count(point => point.HasPlane) >= Similarity.MinTies;

    /// <summary>Gives every missing point a start. Returns all places of those that have several.</summary>
    public List<PossiblePlace> PlaceAll()
    {
        var whole = new Excerpt(network, network.RowsInUse(_ => true), point => network.Points[point]);
        return Place(whole, new SeededRandom(network.Points.Length));
    }

    /// <summary>The same for the seeds and the missing points joined to them, with all around them held.</summary>
    public List<PossiblePlace> PlaceAround(int[] seeds)
    {
        var incidence = new Incidence(network);
        List<PossiblePlace> ambiguous = [];
        foreach (int seed in seeds.Where(point => network.Points[point].LacksStart))
        {
            int[] group = [.. incidence.PointsAround([seed], point => network.Points[point].LacksStart)];
            var part = new Excerpt(network, incidence.ObservationsWithSets(group), p =>
                network.Points[p].WithStartHeld()
            );
            ambiguous.AddRange(Place(part, new SeededRandom(seed)));
        }
        return ambiguous;
    }

    private static int[] OutliersOf(Network candidate) =>
        [.. Misclosure.AllOf(candidate).Where(each => !(each.Sigmas <= GrossSigmas)).Select(each => each.Observation)];

    // Points on top of each other silence their angles, which explains nothing.
    private static double CostOf(Network candidate)
    {
        List<Misclosure> misfits = Misclosure.AllOf(candidate);
        int silenced = candidate.Observations.Count(observation => observation.Use == Use.Observed) - misfits.Count;
        return TruncatedCost(misfits.Select(each => each.Sigmas), GrossSigmas)
            + silenced * GrossSigmas * GrossSigmas / 2;
    }

    private List<PossiblePlace> Place(Excerpt excerpt, SeededRandom random)
    {
        // Where nothing holds the given starts, a descent may drift from them. That is no second place.
        Network[] rivals = BestCandidates(excerpt.Network, random);
        double metres = Hypotheses.SameShare * rivals[0].UsualSightLength();
        Network[] best = [.. rivals.GroupBy(StartsLeftBy).MinBy(group => group.Key)!];
        foreach (var (index, point) in excerpt.Points.Index())
            network.Points[point] = network.Points[point].WithStartOf(best[0].Points[index]);

        // Held points that are only rough make outliers of everything, and then all candidates cost the same.
        bool canCompare = _isHeld && (network.Points.Length <= MaxPointsOfWhole || OutliersOf(best[0]).Length <= 1);
        if (!canCompare)
            return [];
        List<PossiblePlace> places = [];
        foreach (var (index, _) in excerpt.Network.Points.Index().Where(each => each.Item.LacksStart))
        {
            List<Point> all = Distinct(best.Select(each => each.Points[index]), (a, b) => !a.IsApartFrom(b, metres));
            if (all.Count > 1)
                places.AddRange(all.Select(point => new PossiblePlace(excerpt.Points[index], point.Coordinates)));
        }
        return places;

        int StartsLeftBy(Network rival) =>
            rival.Points.Where((point, index) => point.IsApartFrom(excerpt.Network.Points[index], metres)).Count();
    }

    private Network[] BestCandidates(Network part, SeededRandom random)
    {
        var hypotheses = new Hypotheses(part, random, budget with { Work = double.PositiveInfinity });
        Network[] drafts = [.. hypotheses.Without([], _tries)];
        var variables = new NetworkVariables(drafts[0]);
        Multistart multistart = MultistartOn(variables, Loss.Cauchy, x => CostOf(variables.Adjusted(x)));
        int[] outliers = Try(drafts);
        for (int round = 0; round < _tries / TriesPerRoundOfBlame && outliers.Length > 1 && drafts is not []; round++)
        {
            IEnumerable<int> misfitting = outliers.SelectMany(index => part.Observations[index].Points);
            drafts = [.. hypotheses.BlamingAround(misfitting, BlamesPerTry * _tries)];
            outliers = Try(drafts);
        }

        // What is left without the outliers may allow a second position.
        if (outliers.Length > 0)
            Try([.. hypotheses.Without(outliers, _tries)]);
        return [.. multistart.Rivals.Select(minimum => variables.Adjusted(minimum.X))];

        // A loss survives a mistake that a draft still holds, and least squares reach further from a guess.
        int[] Try(Network[] next)
        {
            IEnumerable<double[]> starts = next.Concat(next.Select(Settled)).Select(variables.ValuesOf);
            return OutliersOf(variables.Adjusted(multistart.Try(starts).X));
        }
    }

    private Network Settled(Network draft)
    {
        var variables = new NetworkVariables(draft);
        return variables.Adjusted(MultistartOn(variables, Loss.None).Try(variables.Start).X);
    }

    private Multistart MultistartOn(NetworkVariables variables, Loss loss, Func<double[], double>? costAt = null)
    {
        ObservedBatch[] batches = new NetworkTerms(variables).Whitened(variables.Network.Observations);
        TermBatch[] terms = Array.ConvertAll(batches, batch => batch.Terms.Robustified(ScaledLoss.Usual(loss)));
        return new Multistart(variables.ProblemOf(terms, []), budget.ThrowIfStopped, costAt);
    }
}
