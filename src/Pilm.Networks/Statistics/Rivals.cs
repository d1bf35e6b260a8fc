using Pilm.Linear;
using Pilm.Model;
using Pilm.Networks.Modelling;

namespace Pilm.Networks.Statistics;

/// <summary>
/// Where few observations check each other, blaming any one of several explains the misfit equally well. A loss or a
/// rejection picks one and makes the others look sound. This finds those others, so that none of them passes unmarked.
/// </summary>
internal static class Rivals
{
    /// <summary>
    /// Tests every observation at full weight, in the model linearised at the result. One is a rival if it fails there,
    /// and its statistic is not significantly below the largest among the observations that share a point with it.
    /// </summary>
    public static HashSet<int> Find(
        Adjustment adjustment,
        ObservedBatch[] atFullWeight,
        TermBatch[] others,
        double critical
    )
    {
        var model = new SparseModel(
            adjustment.Variables.ProblemOf([.. atFullWeight.Select(batch => batch.Terms), .. others], []),
            1
        );
        model.Linearise(adjustment.X);
        if (model.Solve(Array.ConvertAll(model.Diagonal, entry => 1e-14 * entry)) is not { } step)
            return [];
        var inverse = new SelectedInverse(model);

        var squares = new double[adjustment.Observations.Length];
        foreach (var (batch, observations) in atFullWeight.Where(batch => batch.Terms.Kind.Rows == 1))
        {
            int width = batch.Kind.Width;
            using var terms = new TermReader(batch, adjustment.Variables.Offset, adjustment.X, withJacobians: true);
            while (terms.Read())
            {
                for (int term = 0; term < terms.Count; term++)
                {
                    ReadOnlySpan<int> variables = batch.VariablesOf(terms.First + term);
                    Span<double> row = terms.Jacobians.Slice(term * width, width);
                    double redundancy = 1 - inverse.VarianceOf(row, variables, batch.Kind.Sizes);
                    double residual =
                        terms.Residuals[term]
                        + Vector.Dot(row, Values.Gather(step, adjustment.Variables.Offset, variables));
                    if (redundancy >= ObservationTests.LeastRedundancy)
                        squares[observations[terms.First + term]] = residual * residual / redundancy;
                }
            }
        }

        int[] failing = [.. Enumerable.Range(0, squares.Length).Where(i => squares[i] > critical * critical)];
        var worstAt = new double[adjustment.Network.Points.Length];
        foreach (int index in failing)
        foreach (int point in adjustment.Observations[index].Points)
            worstAt[point] = Math.Max(worstAt[point], squares[index]);

        // The margin grows with the blunder, since the linear model is less exact for a large one.
        return
        [
            .. failing.Where(index =>
                squares[index]
                >= 0.9 * adjustment.Observations[index].Points.Max(point => worstAt[point]) - critical * critical
            ),
        ];
    }
}
