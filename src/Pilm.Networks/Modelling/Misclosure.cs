using Pilm.Model;

namespace Pilm.Networks.Modelling;

/// <summary>By how much an observation misses the starting coordinates.</summary>
/// <param name="Observation">Its index.</param>
/// <param name="Sigmas">In its standard deviations.</param>
/// <param name="Metres">At its target.</param>
internal readonly record struct Misclosure(int Observation, double Sigmas, double Metres)
{
    /// <summary>Between coincident starting points a misclosure says nothing, and is left out.</summary>
    public static List<Misclosure> AllOf(Network network)
    {
        double[] residuals = ResidualsAtStart(network);
        List<Misclosure> found = [];
        foreach (int row in network.RowsInUse(o => o.Use == Use.Observed && !CoincidentEnds.In(network, o)))
        {
            Observation observation = network.Observations[row];
            double sigmas = Math.Abs(residuals[row]);
            double metres = sigmas * observation.Sigma * observation.Kind.MetresPerUnit(observation, network);
            found.Add(new Misclosure(row, sigmas, metres));
        }
        return found;
    }

    /// <summary>By row, in standard deviations, each on its own. It is 0 for a row that is not observed.</summary>
    public static double[] ResidualsAtStart(Network network)
    {
        var variables = new NetworkVariables(network);
        var residuals = new double[network.Observations.Length];
        foreach (ObservedBatch batch in new NetworkTerms(variables).Separately(network.Observations, Use.Observed))
        {
            double[] ofBatch = TermReader.ResidualsOf(batch.Terms, variables.Offset, variables.Start);
            for (int term = 0; term < ofBatch.Length; term++)
                residuals[batch.Observations[term]] = ofBatch[term];
        }
        return residuals;
    }
}
