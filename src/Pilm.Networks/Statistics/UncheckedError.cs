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

    public static List<UncheckedError> In(Adjustment adjustment, ObservationTests tests)
    {
        List<UncheckedError> errors = Ranges.Collect(adjustment.Observations.Length, adjustment.Threads, (first, end) =>
            Single(adjustment, tests, first, end)
        );
        if (!adjustment.Network.HasPlane)
            return errors;

        // Repeats from one set-up share a wrong target, centring or prism. Their leverages add up to their mean's.
        foreach (int[] repeats in RepeatedSights.In(adjustment.Observations, adjustment.Threads))
        {
            if (repeats.Any(index => tests.JointOf(index) is not null))
                continue;
            double redundancy = 1 - repeats.Sum(index => 1 - tests.RedundancyOf(index));
            if (Math.Abs(redundancy) < MinRedundancy)
                errors.Add(new UncheckedError(repeats, redundancy));
        }
        return errors;
    }

    [MethodImpl(Hot)]
    private static List<UncheckedError> Single(Adjustment adjustment, ObservationTests tests, int first, int end)
    {
        List<UncheckedError> errors = [];
        for (int index = first; index < end; index++)
        {
            // A correlated observation can be checked at any redundancy number, so its own test decides.
            double redundancy = tests.RedundancyOf(index);
            bool isUnchecked = double.IsNaN(tests.Standardised[index]) || tests.JointOf(index) is null;
            bool isWeak = isUnchecked && Math.Abs(redundancy) < MinRedundancy;
            if (isWeak && !adjustment.IsRejected(index) && !adjustment.Network.IsTie(index))
                errors.Add(new UncheckedError([index], redundancy));
        }
        return errors;
    }
}
