using Pilm.Continuation;
using Pilm.Sparse;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>
/// Places the points that no construction gives one sure position: those with several, those that only hold together
/// as in Hansen's problem, and those among which an observation is wrong. They are guessed and adjusted
/// many times, and the candidate with the fewest outliers stays.
/// </summary>
internal sealed class Search(Network network)
{
    /// <summary>A network up to this size is adjusted as a whole in each try.</summary>
    public const int MaxPointsOfWhole = 150;

    // Tries times points. A few points get all the tries that help, and many get enough to find a second position.
    private const int Effort = 1500;
    private const int MinTries = 6;
    private const int MaxTries = 60;

    // While several observations misfit, each of the nearest is blamed in turn, and in later rounds with other guesses.
    private const int BlamesPerTry = 2;
    private const int TriesPerRoundOfBlame = 5;

    private readonly int _tries = Math.Clamp(Effort / network.Points.Count(p => p.LacksStart), MinTries, MaxTries);

    // Every solution of a free network lies elsewhere.
    private readonly bool _isHeld = network.Points.Count(point => point.HasPlane) >= Similarity.MinTies;

    /// <summary>Gives every missing point a start. Returns all places of those that have several.</summary>
    public List<PossiblePlace> PlaceAll()
    {
        IEnumerable<int> inUse = network.Observations.Index().Where(o => o.Item.IsInUse).Select(o => o.Index);
        var whole = new Excerpt(network, inUse, point => network.Points[point]);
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
            var excerpt = new Excerpt(network, incidence.ObservationsWithSets(group), point =>
                network.Points[point].WithStartHeld()
            );
            ambiguous.AddRange(Place(excerpt, new SeededRandom(seed)));
        }
        return ambiguous;
    }

    private List<PossiblePlace> Place(Excerpt excerpt, SeededRandom random)
    {
        CandidateSolution[] best = BestCandidates(excerpt.Network, random);
        foreach (var (index, point) in excerpt.Points.Index())
            network.Points[point] = network.Points[point].WithStartOf(best[0].Network.Points[index]);

        // Held points that are only rough make outliers of everything, and then all candidates cost the same.
        bool canCompare = _isHeld && (best[0].Outliers.Length <= 1 || network.Points.Length <= MaxPointsOfWhole);
        List<PossiblePlace> places = [];
        if (!canCompare)
            return places;
        double metres = Hypotheses.SameShare * best[0].Network.UsualSightLength();
        foreach (var (index, _) in excerpt.Network.Points.Index().Where(each => each.Item.LacksStart))
        {
            IEnumerable<Point> all = best.Select(candidate => candidate.Network.Points[index]);
            List<Point> distinct = Multistart.Distinct(all, (a, b) => !a.IsApartFrom(b, metres));
            if (distinct.Count > 1)
                places.AddRange(distinct.Select(point => new PossiblePlace(excerpt.Points[index], point)));
        }
        return places;
    }

    // The best, and all that are not clearly worse.
    private CandidateSolution[] BestCandidates(Network part, SeededRandom random)
    {
        var hypotheses = new Hypotheses(part, random);
        List<CandidateSolution> found = [];
        Try(Enumerable.Repeat<int[]>([], _tries));
        for (int round = 0; round < _tries / TriesPerRoundOfBlame && Best().Outliers.Length > 1; round++)
        {
            int before = found.Count;
            IEnumerable<int> misfitting = Best().Outliers.SelectMany(index => part.Observations[index].Points);
            Try(hypotheses.BlamesAround(misfitting).Take(BlamesPerTry * _tries));
            if (found.Count == before)
                break;
        }

        // What is left without the outliers may allow a second position.
        if (Best().Outliers.Length > 0)
            Try(Enumerable.Repeat(Best().Outliers, _tries));
        double limit = Best().Cost + Multistart.ClearlyWorse;
        return [.. found.Where(other => other.Cost <= limit).OrderBy(other => other.Cost)];

        CandidateSolution Best() => found.MinBy(candidate => candidate.Cost)!;
        void Try(IEnumerable<int[]> blames) =>
            found.AddRange(
                hypotheses.NewDrafts(blames).Select(draft => CandidateSolution.Of(draft, part.Observations))
            );
    }
}
