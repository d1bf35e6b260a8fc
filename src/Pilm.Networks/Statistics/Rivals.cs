using Pilm.Linear;
using Pilm.Model;
using Pilm.Networks.Modelling;

namespace Pilm.Networks.Statistics;

/// <summary>
/// Where few observations check each other, blaming any one of several explains the misfit equally well. A loss
/// or a rejection picks one and makes the others look sound. This finds those others, so that none of them passes
/// unmarked.
/// </summary>
internal static class Rivals
{
    // A share of the diagonal just above rounding error.
    private const double RegularisationShare = 1e-14;

    // The margin grows with the blunder, since the linear model is less exact for a large one.
    private const double MinShareOfWorst = 0.9;

    /// <summary>
    /// Tests every observation at full weight, in the model linearised at the result. One is a rival if it fails
    /// there, and its statistic is not significantly below the largest among those that share a point with it.
    /// </summary>
    public static int[] Find(Adjustment adjustment, double[] x, ObservedBatch[] atFullWeight, INormalSystem system)
    {
        if (!system.Factorise(x, new Regularisation(RegularisationShare)))
            return [];
        double[] step = system.Substitute(Vector.Scaled(-1, system.Gradient()));
        var squares = new double[adjustment.Observations.Length];
        foreach (var (batch, hats) in atFullWeight.Zip(system.Invert().OfTerms))
        {
            if (batch.Terms.Kind.Rows == 1)
                SquareStatistics(batch, adjustment.Variables.Offset, x, step, hats, squares);
        }

        double critical = ObservationTests.CriticalValue(adjustment.Settings);
        double criticalSquare = critical * critical;
        int[] failing = [.. adjustment.IndicesWhere(index => squares[index] > criticalSquare)];
        var worstAt = new double[adjustment.Network.Points.Length];
        foreach (int index in failing)
        {
            foreach (int point in adjustment.Observations[index].Points)
                worstAt[point] = Math.Max(worstAt[point], squares[index]);
        }
        return [.. failing.Where(index => squares[index] >= MinShareOfWorst * WorstNear(index) - criticalSquare)];

        double WorstNear(int index) => adjustment.Observations[index].Points.Max(point => worstAt[point]);
    }

    // Writes the square of each standardised residual as it would be after the step.
    private static void SquareStatistics(
        ObservedBatch batch,
        int[] offset,
        double[] x,
        double[] step,
        double[] hats,
        double[] squares
    )
    {
        int width = batch.Terms.Kind.Width;
        using var terms = new TermReader(batch.Terms, offset, x, withJacobians: true);
        while (terms.Read())
        {
            for (int term = 0; term < terms.Count; term++)
            {
                ReadOnlySpan<int> variables = batch.Terms.VariablesOf(terms.First + term);
                Span<double> gradient = terms.Jacobians.Slice(term * width, width);
                double redundancy = 1 - hats[terms.First + term];
                double residual = terms.Residuals[term] + Vector.Dot(gradient, Values.Gather(step, offset, variables));
                if (redundancy >= ObservationTests.MinRedundancy)
                    squares[batch.Observations[terms.First + term]] = residual * residual / redundancy;
            }
        }
    }
}
