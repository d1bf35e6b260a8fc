using Pilm.Networks.Modelling;

namespace Pilm.Networks.Statistics;

/// <summary>For precision a constraint is an observation without error. This comes as close as rounding allows.</summary>
internal static class Firm
{
    private const double Excess = 1e3;

    /// <summary>Reweights each constraint to a thousand times the weight of the stiffest observation at its points.</summary>
    public static IEnumerable<ObservedBatch> Constraints(
        ObservedBatch[] constraints,
        ObservedBatch[] observations,
        int[] offset,
        double[] x
    )
    {
        if (constraints.Length == 0)
            return [];
        var stiffest = new double[offset.Length];
        foreach (ObservedBatch batch in observations)
        {
            double[] slopes = Slopes.Of(batch.Terms, offset, x);
            for (int term = 0; term < slopes.Length; term++)
                foreach (int v in batch.Terms.VariablesOf(term))
                    stiffest[v] = Math.Max(stiffest[v], slopes[term]);
        }
        return constraints.Select(batch =>
            batch with
            {
                Terms = Slopes.Rescale(batch.Terms, offset, x, term =>
                    Excess * Math.Max(1, batch.Terms.VariablesOf(term).ToArray().Max(v => stiffest[v]))
                ),
            }
        );
    }
}
