using System.Runtime.CompilerServices;
using Pilm.Networks;
using Pilm.Networks.Statistics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Reports;

/// <summary>Picks the few observations that a report points out.</summary>
internal static class NotableObservations
{
    /// <summary>In their own order.</summary>
    public static int[] Flagged(Adjustment adjustment, int threads) =>
        [
            .. Ranges.Collect(adjustment.Observations.Length, threads, (first, end) =>
                FlaggedBetween(adjustment, first, end)
            ),
        ];

    [MethodImpl(Hot)]
    private static List<int> FlaggedBetween(Adjustment adjustment, int first, int end)
    {
        List<int> found = [];
        for (int index = first; index < end; index++)
        {
            if (adjustment.StatusOf(index).IsFlagged)
                found.Add(index);
        }
        return found;
    }
}
