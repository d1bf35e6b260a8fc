using Pilm.Model;
using Pilm.Networks.Modelling;
using Pilm.Sparse;

namespace Pilm.Networks.Preparation;

/// <summary>
/// A network as a problem in which only geometry matters: every row has the same weight, and the points are
/// shaken out of any special position.
/// </summary>
internal static class GenericGeometry
{
    // Of the usual sight: enough to break a straight line, and too little to change the network's shape.
    private const double ShakeShare = 0.03;

    /// <param name="variables">The network's.</param>
    /// <param name="observed">For each point, the parts that are observed directly. They count as fixed.</param>
    public static Problem Of(NetworkVariables variables, Parts[] observed)
    {
        Problem bare = variables.ProblemOf([], []);
        for (int v = 0; v < variables.CoordinateCount; v++)
            bare.IsFixed[v] |= observed[variables.PointOf(v)].Has(variables.PartOf(v));
        double[] x = Shake(bare, variables);

        var terms = new NetworkTerms(variables);
        Observation[] observations = variables.Network.Observations;
        IEnumerable<ObservedBatch> all = terms
            .Separately(observations, Use.Observed)
            .Concat(terms.Separately(observations, Use.Constraint));
        TermBatch[] batches = [.. WithFreeVariables(all, bare).Select(batch => WithUnitSlopes(batch, bare.Offset, x))];
        return new Problem(bare.Sizes, bare.IsFixed, x, batches) { Positions = bare.Positions };
    }

    /// <summary>The geometry with further observations.</summary>
    public static Problem With(Problem geometry, NetworkVariables variables, Observation[] observations)
    {
        ObservedBatch[] added = new NetworkTerms(variables).Separately(observations, Use.Observed);
        IEnumerable<TermBatch> terms = added.Select(batch => WithUnitSlopes(batch, geometry.Offset, geometry.Start));
        return geometry.With([.. geometry.Batches, .. terms]);
    }

    private static TermBatch WithUnitSlopes(ObservedBatch batch, int[] offset, double[] x) =>
        Slopes.Rescale(batch, offset, x, _ => 1);

    // The terms that have a variable which is not fixed.
    private static IEnumerable<ObservedBatch> WithFreeVariables(IEnumerable<ObservedBatch> batches, Problem problem)
    {
        const int Free = 0;
        const int Fixed = 1;
        int[] rank = Array.ConvertAll(problem.IsFixed, isFixed => isFixed ? Fixed : Free);
        int[] sameNumbers = Indices.Identity(problem.VariableCount);
        foreach (ObservedBatch batch in batches)
        {
            ReadOnlySpan<int> kept = Indices.GroupByKey(batch.Terms.LowestRanks(rank), keyCount: 2)[Free];

            // Nothing asks which observations these were.
            yield return new ObservedBatch(batch.Terms.Select(kept, sameNumbers), Observations: [], batch.Kind);
        }
    }

    private static double[] Shake(Problem problem, NetworkVariables variables)
    {
        double size = ShakeShare * variables.Network.UsualSightLength();
        var random = new SeededRandom(1);
        double[] x = [.. problem.Start];
        for (int v = 0; v < variables.CoordinateCount; v++)
        {
            if (problem.IsFixed[v])
                continue;
            for (int i = problem.Offset[v]; i < problem.Offset[v + 1]; i++)
                x[i] += size * random.NextGaussian();
        }
        return x;
    }
}
