using Pilm.Sparse;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>
/// Derives the missing points of a small network in different ways: by other guesses, and without suspects.
/// </summary>
internal sealed class Redraft(Network network, SeededRandom random)
{
    /// <summary>Positions that differ by less than this share of a usual sight lead to the same minimum.</summary>
    public const double SameShare = 0.02;

    // Where the construction needs no guess, every try gives the same draft.
    private const int MaxRepeats = 8;

    private readonly List<Network> _drafts = [];

    /// <summary>The points that two drafts have in different places.</summary>
    private static IEnumerable<int> Differences(Network a, Network b)
    {
        double metres = SameShare * a.UsualSightLength();
        return Enumerable
            .Range(0, a.Points.Length)
            .Where(point => a.Points[point].IsApartFrom(b.Points[point], metres));
    }

    /// <summary>The nearest first.</summary>
    public IEnumerable<int> ObservationsAround(IEnumerable<int> points)
    {
        var incidence = new Incidence(network);
        return incidence.PointsAround(points).SelectMany(incidence.ObservationsAt).Distinct();
    }

    /// <summary>
    /// Those that differ from all before. Each is complete, and lacks the observations that it blames.
    /// </summary>
    /// <param name="blames">For each try, the observations to leave out.</param>
    public IEnumerable<Network> NewDrafts(IEnumerable<int[]> blames)
    {
        int[]? last = null;
        int repeats = 0;
        foreach (int[] blamed in blames)
        {
            repeats = blamed == last ? repeats : 0;
            last = blamed;
            if (repeats == MaxRepeats)
                continue;
            Network draft = network.With(
                [.. network.Points],
                [.. network.Observations.Where((_, index) => !blamed.Contains(index))]
            );
            new Chain(draft, mayChooseFrame: true).Complete(random);
            bool isNew = _drafts.TrueForAll(earlier => Differences(earlier, draft).Any());
            repeats = isNew ? 0 : repeats + 1;
            if (!isNew)
                continue;
            _drafts.Add(draft);
            yield return draft;
        }
    }
}
