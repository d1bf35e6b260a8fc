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

    // So many counters for each observation keep nine in ten single sights from being taken for repeats.
    private const int CountersPerObservation = 10;

    public static List<UncheckedError> In(Adjustment adjustment, ObservationTests tests)
    {
        List<UncheckedError> errors = Single(adjustment, tests);
        if (!adjustment.Network.HasPlane)
            return errors;

        // Repeats from one set-up share a wrong target, centring or prism. Their leverages add up to their mean's.
        Observation[] observations = adjustment.Observations;
        foreach (var repeats in PossibleRepeats(observations).GroupBy(index => Sight.Of(observations[index])))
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

    // Grouping millions of sights is slow, so those that are alone with their hash go first.
    [MethodImpl(Hot)]
    private static List<int> PossibleRepeats(Observation[] observations)
    {
        var counts = new byte[Math.Min((long)CountersPerObservation * observations.Length, Array.MaxLength)];
        foreach (ref readonly Observation observation in observations.AsSpan())
        {
            if (!IsSight(observation))
                continue;
            ref byte count = ref counts[Sight.Of(observation).SlotAmong(counts.Length)];
            count = (byte)Math.Min(2, count + 1);
        }

        List<int> found = [];
        for (int index = 0; index < observations.Length; index++)
        {
            if (IsSight(observations[index]) && counts[Sight.Of(observations[index]).SlotAmong(counts.Length)] > 1)
                found.Add(index);
        }
        return found;
    }

    [MethodImpl(Inline)]
    private static bool IsSight(in Observation observation) =>
        observation.Use == Use.Observed
        && observation.PointCount > 1
        && (observation.Kind.IsAngular || observation.Kind.IsDistance);

    private readonly record struct Sight(byte Kind, int From, int To, int Third, int Set)
    {
        [MethodImpl(Inline)]
        public static Sight Of(in Observation observation) =>
            new(observation.Kind.Number, observation.From, observation.To, observation.ThirdPoint, observation.Set);

        [MethodImpl(Inline)]
        public int SlotAmong(int count) => (int)((uint)HashCode.Combine(Kind, From, To, Third, Set) % (uint)count);
    }
}
