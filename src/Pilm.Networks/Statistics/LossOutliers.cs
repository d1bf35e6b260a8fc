using Pilm.Continuation;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Networks.Modelling;

namespace Pilm.Networks.Statistics;

/// <summary>
/// A loss takes weight from sound observations too, so the squares that it leaves are too small. The scatter of a
/// robust run is therefore that of least squares, in the linear model, without the outliers.
/// </summary>
internal static class LossOutliers
{
    /// <summary>
    /// The observations that fail their test, and whose residuals stand out from the scatter of the rest. They take at
    /// most half the redundancy, since beyond that they would be the rule.
    /// </summary>
    public static HashSet<int> Of(Adjustment adjustment, ObservationTests tests)
    {
        double[] squares = WhitenedSquares(adjustment);
        IEnumerable<int> failing = adjustment.IndicesWhere(index => tests.Fails(index) && squares[index] > 0);
        List<int> outliers = [.. failing.OrderByDescending(SizeOf).Take(adjustment.DegreesOfFreedom / 2)];

        HashSet<int> setAside = [.. outliers];
        double rest = squares.Where((_, index) => !setAside.Contains(index)).Sum();
        foreach (int mildest in Enumerable.Reverse(outliers))
        {
            double ratio = Math.Sqrt(rest / (adjustment.DegreesOfFreedom - setAside.Count));
            if (SizeOf(mildest) > tests.Critical * Math.Max(1, ratio))
                break;
            setAside.Remove(mildest);
            rest += squares[mildest];
        }
        return setAside;

        double SizeOf(int index) =>
            Math.Min(tests.SizeOf(index), Math.Abs(adjustment.Residuals[index]) / adjustment.SigmaOf(index));
    }

    /// <summary>Null if the observations that are left cannot be factorised.</summary>
    /// <param name="adjustment">The result, with its tests.</param>
    /// <param name="held">The terms of its datum and its constraints.</param>
    /// <param name="normals">The run's workers.</param>
    public static Scatter? ScatterWithout(Adjustment adjustment, TermBatch[] held, INormalSystem normals)
    {
        HashSet<int> outliers = Of(adjustment, adjustment.Tests!);
        Reweighting without = adjustment.Reweighting with
        {
            Rejected = [.. adjustment.Reweighting.Rejected, .. outliers],
        };
        NetworkVariables variables = adjustment.Variables;
        Observation[] observations = without.Apply(adjustment.Network.Observations);
        ObservedBatch[] batches = new NetworkTerms(variables).Whitened(observations, without.Rejected);

        normals.Reweight([.. batches.Select(batch => batch.Terms), .. held]);
        if (!normals.Factorise(adjustment.X))
            return null;
        double[] gradient = normals.Gradient();
        double gainOfStep = Vector.Dot(gradient, normals.Substitute(gradient));

        var tally = new ResidualTally(observations.Length, without.Rejected);
        foreach (ObservedBatch batch in batches)
            tally.Add(batch, TermReader.ResidualsOf(batch.Terms, variables.Offset, adjustment.X), loss: null);
        double squares = tally.Squares + 2 * Fit.Of(held, variables.Offset, adjustment.X).Cost;
        return new Scatter(Math.Max(0, squares - gainOfStep), adjustment.DegreesOfFreedom - outliers.Count);
    }

    /// <summary>For each observation at its full weight. Zero for one that takes no part.</summary>
    public static double[] WhitenedSquares(Adjustment adjustment)
    {
        var squares = new double[adjustment.Observations.Length];
        foreach (ObservedBatch batch in adjustment.Batches)
        {
            double[] whitened = TermReader.ResidualsOf(batch.Terms, adjustment.Variables.Offset, adjustment.X);
            foreach (var (index, residual) in batch.Observations.Zip(whitened))
                squares[index] = adjustment.IsRejected(index) ? 0 : residual * residual;
        }
        return squares;
    }
}
