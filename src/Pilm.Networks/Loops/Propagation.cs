using System.Numerics;
using System.Runtime.InteropServices;
using Pilm.Sparse;

namespace Pilm.Networks.Loops;

/// <summary>Collects how one misclosure changes with its observations, and so finds how large it should be.</summary>
internal sealed class Propagation
{
    private const int NoGroup = -1;

    private readonly Network _network;
    private readonly int[] _groupOf;
    private readonly List<Effect> _effects = [];

    public Propagation(Network network)
    {
        _network = network;
        _groupOf = Indices.Filled(network.Observations.Length, NoGroup);
        foreach (var (number, group) in network.Groups.Index())
            _groupOf.AsSpan(group.First, group.Count).Fill(number);
    }

    /// <param name="observation">Its index. It may be added more than once.</param>
    /// <param name="slope">How the misclosure changes with it.</param>
    public void Add(int observation, Coordinates slope) =>
        _effects.Add(new Effect(observation, _network.Observations[observation].Sigma * slope));

    public void Add(int observation, Complex slope) => Add(observation, new Coordinates(slope, 0));

    /// <summary>Ends this misclosure. The next begins with no observations.</summary>
    public Closure Close(Condition condition, double misclosure, IEnumerable<int> points)
    {
        Span<Effect> effects = Merged();
        var observations = new int[effects.Length];
        double variance = 0;
        for (int at = 0; at < effects.Length; at++)
        {
            observations[at] = effects[at].Observation;
            variance +=
                effects[at].OfOneSigma.Dot(effects[at].OfOneSigma) + 2 * Covariance(effects[at], effects[(at + 1)..]);
        }
        _effects.Clear();
        return new Closure(condition, Math.Abs(misclosure), Math.Sqrt(variance), [.. points.Distinct()], observations);
    }

    // One for each observation, in their order.
    private Span<Effect> Merged()
    {
        Span<Effect> effects = CollectionsMarshal.AsSpan(_effects);
        effects.Sort((first, second) => first.Observation.CompareTo(second.Observation));
        int count = 0;
        foreach (Effect effect in effects)
        {
            if (count > 0 && effects[count - 1].Observation == effect.Observation)
                effects[count - 1] = effect with { OfOneSigma = effects[count - 1].OfOneSigma + effect.OfOneSigma };
            else
                effects[count++] = effect;
        }
        return effects[..count];
    }

    // The members of a group are consecutive, so those among the later effects come first.
    private double Covariance(Effect effect, ReadOnlySpan<Effect> later)
    {
        int number = _groupOf[effect.Observation];
        double sum = 0;
        for (int at = 0; number != NoGroup && at < later.Length && _groupOf[later[at].Observation] == number; at++)
        {
            var (first, count, correlations) = _network.Groups[number];
            double correlation = correlations[(effect.Observation - first) * count + later[at].Observation - first];
            sum += correlation * effect.OfOneSigma.Dot(later[at].OfOneSigma);
        }
        return sum;
    }

    private readonly record struct Effect(int Observation, Coordinates OfOneSigma);
}
