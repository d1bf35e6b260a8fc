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

    /// <summary>The indices of the largest finite residuals, by size. Of equal ones the earlier wins.</summary>
    [MethodImpl(Hot)]
    public static List<int> Worst(double[] residuals, int count)
    {
        List<int> worst = [];
        double sizeToBeat = double.NegativeInfinity;
        for (int index = 0; index < residuals.Length; index++)
        {
            double size = Math.Abs(residuals[index]);
            if (size <= sizeToBeat || !double.IsFinite(size))
                continue;
            int rank = worst.Count;
            while (rank > 0 && Math.Abs(residuals[worst[rank - 1]]) < size)
                rank--;
            worst.Insert(rank, index);
            if (worst.Count > count)
                worst.RemoveAt(count);
            if (worst.Count == count)
                sizeToBeat = Math.Abs(residuals[worst[^1]]);
        }
        return worst;
    }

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
