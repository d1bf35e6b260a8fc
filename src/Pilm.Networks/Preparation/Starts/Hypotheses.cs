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

    /// <summary>One try without each of the observations nearest to the points.</summary>
    public IEnumerable<Network> BlamingAround(IEnumerable<int> points, int count)
    {
        var incidence = new Incidence(network);
        IEnumerable<int> nearest = incidence.PointsAround(points).SelectMany(incidence.ObservationsAt).Distinct();
        return nearest.Take(count).SelectMany(blamed => Without([blamed], tries: 1));
    }

    /// <summary>Complete drafts that lack these observations and differ from all before, within the budget.</summary>
    public IEnumerable<Network> Without(int[] blamed, int tries)
    {
        for (int repeats = 0; tries > 0 && repeats < MaxRepeats && budget.Allows(_work); tries--)
        {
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
