using Pilm.Model;
using Pilm.Networks.Modelling;

namespace Pilm.Networks.Statistics;

/// <summary>
/// For precision a constraint is an observation without error. This comes as close as rounding allows.
/// </summary>
internal static class StiffConstraints
{
    // Its square is the factor on the variance; more would cost the factorisation its digits.
    private const double StiffnessFactor = 1e3;

    /// <summary>Makes each constraint far stiffer than the stiffest observation at its points.</summary>
    public static TermBatch[] Of(ObservedBatch[] constraints, ObservedBatch[] observations, int[] offset, double[] x)
    {
        if (constraints.Length == 0)
            return [];
        double[] stiffest = StiffestAtEachVariable(observations, offset, x);
        return Array.ConvertAll(constraints, batch =>
            Slopes.Rescale(batch, offset, x, term => WantedSlope(batch.Terms.VariablesOf(term), stiffest))
        );
    }

    private static double WantedSlope(ReadOnlySpan<int> variables, double[] stiffest)
    {
        double slope = 1;
        foreach (int v in variables)
            slope = Math.Max(slope, stiffest[v]);
        return StiffnessFactor * slope;
    }

    private static double[] StiffestAtEachVariable(ObservedBatch[] observations, int[] offset, double[] x)
    {
        var stiffest = new double[offset.Length];
        foreach (ObservedBatch batch in observations)
        {
            double[] slopes = Slopes.Of(batch, offset, x);
            for (int term = 0; term < slopes.Length; term++)
            {
                foreach (int v in batch.Terms.VariablesOf(term))
                    stiffest[v] = Math.Max(stiffest[v], slopes[term]);
            }
        }
        return stiffest;
    }
}
