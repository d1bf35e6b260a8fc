using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Statistics;

/// <summary>
/// Finds the sights that were measured more than once from one set-up. Grouping millions is slow, so those that are
/// alone with their hash are sieved out first.
/// </summary>
internal sealed class RepeatedSights
{
    private readonly Observation[] _observations;
    private readonly ulong _seed;

    // Sixteen slots for each sight, so that few single ones are taken for repeats. A slot has two bits: whether a sight
    // has hashed to it, and whether a second has.
    private readonly int[] _marks;

    private RepeatedSights(Observation[] observations, int sightCount, ulong seed)
    {
        _observations = observations;
        _seed = seed;
        _marks = new int[sightCount + 1];
    }

    /// <summary>The indices of each one's readings.</summary>
    public static IEnumerable<int[]> In(Observation[] observations, int threads)
    {
        List<int> candidates = Sieve(observations, among: null, seed: 1, threads);
        candidates = Sieve(observations, candidates, seed: 2, threads);
        return candidates
            .GroupBy(index => Sight.Of(observations[index]))
            .Select(readings => readings.ToArray())
            .Where(readings => readings.Length > 1);
    }

    // Without a list, among all observations.
    private static List<int> Sieve(Observation[] observations, List<int>? among, ulong seed, int threads)
    {
        int count = among?.Count ?? observations.Length;
        var sieve = new RepeatedSights(observations, count, seed);
        Ranges.For(count, threads, (first, end) => sieve.Mark(among, first, end));
        return Ranges.Collect(count, threads, (first, end) => sieve.SharingASlot(among, first, end));
    }

    [MethodImpl(Hot)]
    private void Mark(List<int>? among, int first, int end)
    {
        for (int at = first; at < end; at++)
        {
            var (word, bit) = SlotOf(among?[at] ?? at);
            if (bit != 0 && (Interlocked.Or(ref _marks[word], bit) & bit) != 0)
                Interlocked.Or(ref _marks[word], bit << 1);
        }
    }

    [MethodImpl(Hot)]
    private List<int> SharingASlot(List<int>? among, int first, int end)
    {
        List<int> sharing = [];
        for (int at = first; at < end; at++)
        {
            int index = among?[at] ?? at;
            var (word, bit) = SlotOf(index);
            if ((_marks[word] & bit << 1) != 0)
                sharing.Add(index);
        }
        return sharing;
    }

    // What is no sight has no bit.
    [MethodImpl(Inline)]
    private (int Word, int Bit) SlotOf(int index)
    {
        ref readonly Observation observation = ref _observations[index];
        ObservationKind kind = observation.Kind;
        if (observation.Use != Use.Observed || kind.PointCount < 2 || !(kind.IsAngular || kind.IsDistance))
            return default;
        Sight sight = Sight.Of(observation);
        ulong hash = Mix(Mix(Mix(_seed, sight.Kind, sight.Set), sight.From, sight.To), sight.Third, 0);
        return ((int)Math.BigMul(hash, (ulong)_marks.Length, out _), 1 << 2 * (int)(hash & 15));
    }

    [MethodImpl(Inline)]
    private static ulong Mix(ulong hash, int high, int low) => Hashes.Mix(hash, (ulong)(uint)high << 32 | (uint)low);

    private readonly record struct Sight(byte Kind, int From, int To, int Third, int Set)
    {
        [MethodImpl(Inline)]
        public static Sight Of(in Observation observation) =>
            new(observation.Kind.Number, observation.From, observation.To, observation.ThirdPoint, observation.Set);
    }
}
