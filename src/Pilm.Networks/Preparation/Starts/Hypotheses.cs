using Pilm.Continuation;
using Pilm.Sparse;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>Derives a small network's missing points in several ways: by other guesses, and without suspects.</summary>
internal sealed class Hypotheses(Network network, SeededRandom random, Budget budget)
{
    /// <summary>Positions that differ by less than this share of a usual sight lead to the same minimum.</summary>
    public const double SameShare = 0.02;

    // Where the construction needs no guess, every try gives the same draft.
    private const int MaxRepeats = 8;

    private readonly List<Network> _drafts = [];
    private double _work;

    /// <summary>For each observation around the points, the nearest first, a try without it.</summary>
    public IEnumerable<int[]> BlamesAround(IEnumerable<int> points)
    {
        var incidence = new Incidence(network);
        return incidence.PointsAround(points).SelectMany(incidence.ObservationsAt).Distinct().Select(i => (int[])[i]);
    }

    /// <summary>Those that differ from all before, while the budget lasts. Each lacks what it blames.</summary>
    /// <param name="blames">For each try, the observations to leave out.</param>
    public IEnumerable<Network> NewDrafts(IEnumerable<int[]> blames)
    {
        int[]? last = null;
        int repeats = 0;
        foreach (int[] blamed in blames.TakeWhile(_ => budget.Allows(_work)))
        {
            repeats = blamed == last ? repeats : 0;
            last = blamed;
            if (repeats == MaxRepeats)
                continue;
            Observation[] kept = [.. network.Observations.Where((_, index) => !blamed.Contains(index))];
            Network draft = network.With([.. network.Points], kept);
            var chain = new Chain(draft, mayChooseFrame: true);
            chain.Complete(random);
            bool isNew = _drafts.TrueForAll(earlier => Differ(earlier, draft));
            _work += chain.Work + (isNew ? 1 : 0.5) * Budget.IterationsPerTry * kept.Length;
            repeats = isNew ? 0 : repeats + 1;
            if (!isNew)
                continue;
            _drafts.Add(draft);
            yield return draft;
        }
    }

    private static bool Differ(Network a, Network b)
    {
        double metres = SameShare * a.UsualSightLength();
        return a.Points.Zip(b.Points).Any(pair => pair.First.IsApartFrom(pair.Second, metres));
    }
}
