using System.Runtime.CompilerServices;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Statistics;

/// <summary>A mistake that no test would find.</summary>
/// <param name="Observations">The one that it would be in, or the repeats of a sight, which would share it.</param>
/// <param name="Redundancy">The share of it that would show in their residuals.</param>
internal readonly record struct UncheckedError(int[] Observations, double Redundancy)
{
    // With less, a mistake of 400 standard deviations passes: a metre in a distance, or a third of a degree.
    private const double MinRedundancy = 1e-4;

    // So many counters for each sight keep nine in ten single ones from being taken for repeats.
    private const int CountersPerSight = 10;

    public static List<UncheckedError> In(Adjustment adjustment, ObservationTests tests)
    {
        List<UncheckedError> errors = Single(adjustment, tests);
        if (!adjustment.Network.HasPlane)
            return errors;

        // Repeats from one set-up share a wrong target, centring or prism. Their leverages add up to their mean's.
        Observation[] observations = adjustment.Observations;
        List<int> candidates = SharingAHash(observations, SharingAHash(observations, Sights(observations)));
        foreach (var repeats in candidates.GroupBy(index => Sight.Of(observations[index])))
        {
            if (repeats.Count() == 1 || repeats.Any(index => tests.JointOf(index) is not null))
                continue;
            double redundancy = 1 - repeats.Sum(index => 1 - tests.Redundancy[index]);
            if (Math.Abs(redundancy) < MinRedundancy)
                errors.Add(new UncheckedError([.. repeats], redundancy));
        }
        return errors;
    }

    [MethodImpl(Hot)]
    private static List<UncheckedError> Single(Adjustment adjustment, ObservationTests tests)
    {
        List<UncheckedError> errors = [];
        for (int index = 0; index < adjustment.Observations.Length; index++)
        {
            // A correlated observation can be checked at any redundancy number, so its own test decides.
            double redundancy = tests.Redundancy[index];
            bool isUnchecked = double.IsNaN(tests.Standardised[index]) || tests.JointOf(index) is null;
            if (isUnchecked && Math.Abs(redundancy) < MinRedundancy && !adjustment.IsRejected(index))
                errors.Add(new UncheckedError([index], redundancy));
        }
        return errors;
    }

    [MethodImpl(Hot)]
    private static List<int> Sights(Observation[] observations)
    {
        List<int> sights = new(observations.Length);
        for (int index = 0; index < observations.Length; index++)
        {
            ObservationKind kind = observations[index].Kind;
            if (observations[index].Use == Use.Observed && kind.PointCount > 1 && (kind.IsAngular || kind.IsDistance))
                sights.Add(index);
        }
        return sights;
    }

    // Grouping millions of sights is slow, so those that are alone with their hash are sieved out first.
    [MethodImpl(Hot)]
    private static List<int> SharingAHash(Observation[] observations, List<int> sights)
    {
        var counts = new byte[Math.Min((long)CountersPerSight * sights.Count, Array.MaxLength)];
        var slots = new int[sights.Count];
        for (int at = 0; at < slots.Length; at++)
        {
            slots[at] = Sight.Of(observations[sights[at]]).SlotAmong(counts.Length);
            counts[slots[at]] = (byte)Math.Min(2, counts[slots[at]] + 1);
        }

        List<int> sharing = [];
        for (int at = 0; at < slots.Length; at++)
        {
            if (counts[slots[at]] > 1)
                sharing.Add(sights[at]);
        }
        return sharing;
    }

    private readonly record struct Sight(byte Kind, int From, int To, int Third, int Set)
    {
        [MethodImpl(Inline)]
        public static Sight Of(in Observation observation) =>
            new(observation.Kind.Number, observation.From, observation.To, observation.ThirdPoint, observation.Set);

        [MethodImpl(Inline)]
        public int SlotAmong(int count) => (int)((uint)HashCode.Combine(Kind, From, To, Third, Set) % (uint)count);
    }
}
