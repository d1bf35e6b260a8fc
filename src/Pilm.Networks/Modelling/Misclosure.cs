using Pilm.Model;

namespace Pilm.Networks.Modelling;

/// <summary>By how much an observation misses the starting coordinates.</summary>
/// <param name="Observation">Its index.</param>
/// <param name="Sigmas">In its standard deviations.</param>
/// <param name="Metres">At its target.</param>
internal readonly record struct Misclosure(int Observation, double Sigmas, double Metres)
{
    public static List<Misclosure> AllOf(Network network)
    {
        var variables = new NetworkVariables(network);
        List<Misclosure> found = [];
        foreach (ObservedBatch batch in new NetworkTerms(variables).Separately(network.Observations, Use.Observed))
        {
            double[] residuals = TermReader.ResidualsOf(batch.Terms, variables.Offset, variables.Start);
            foreach (var (index, residual) in batch.Observations.Zip(residuals))
            {
                Observation observation = network.Observations[index];

                // Between coincident starting points a misclosure says nothing about the observation.
                if (CoincidentEnds.In(network, observation))
                    continue;
                double size = Math.Abs(residual) * observation.Sigma;
                found.Add(
                    new Misclosure(
                        index,
                        Math.Abs(residual),
                        size * observation.Kind.MetresPerUnit(observation, network)
                    )
                );
            }
        }
        return [.. found.OrderBy(misclosure => misclosure.Observation)];
    }
}
