using Pilm.Continuation;

namespace Pilm.Networks.Statistics;

/// <summary>
/// Förstner's estimator: each kind's squared residuals should add up to its share of the redundancy.
/// </summary>
internal static class VarianceComponents
{
    // With less, an estimate is mostly chance, and the kind keeps its factor.
    private const double MinRedundancyOfKind = 2;

    // A kind that fits perfectly would otherwise end with an infinite weight, and a useless one with none.
    private const double MinFactor = 1e-3;
    private const double MaxFactor = 1e6;

    // Half a per cent is far below the uncertainty of the estimates. They converge only linearly, hence the limit.
    private const double SettledChange = 0.005;
    private const int MaxEstimates = 40;

    /// <summary>New factors, or null if those of the adjustment stand.</summary>
    public static Reweighting? Estimate(Adjustment adjustment, ObservationTests tests)
    {
        Reweighting current = adjustment.Reweighting;
        if (current.Estimates >= MaxEstimates)
            return null;
        double[] changes = SigmaRatios(adjustment, tests);
        double[] factors =
        [
            .. current.Factors.Zip(changes, (factor, change) => Math.Clamp(factor * change, MinFactor, MaxFactor)),
        ];
        bool isSettled = factors
            .Zip(current.Factors, (next, last) => next / last)
            .All(ratio => Math.Abs(ratio - 1) < SettledChange);
        return isSettled ? null : current with { Factors = factors, Estimates = current.Estimates + 1 };
    }

    private static double[] SigmaRatios(Adjustment adjustment, ObservationTests tests)
    {
        var squares = new double[adjustment.Reweighting.Factors.Length];
        var redundancies = new double[squares.Length];
        double[] ofEach = LossOutliers.WhitenedSquares(adjustment);
        HashSet<int> outliers = adjustment.HasLoss ? LossOutliers.Of(adjustment, tests) : [];
        foreach (int index in adjustment.Batches.SelectMany(batch => batch.Observations))
        {
            if (adjustment.IsRejected(index) || outliers.Contains(index) || adjustment.Network.IsTie(index))
                continue;
            int kind = adjustment.Observations[index].Kind.VarianceGroup.Number;
            squares[kind] += ofEach[index];
            redundancies[kind] += tests.RedundancyOf(index);
        }

        // The residuals at a robust result are a little larger than those of least squares.
        if (adjustment.HasLoss && squares.Sum() is > 0 and var total)
            squares = Array.ConvertAll(squares, sum => sum * adjustment.Scatter.Squares / total);
        return [.. squares.Zip(redundancies, (sum, share) => share < MinRedundancyOfKind ? 1 : Math.Sqrt(sum / share))];
    }
}
