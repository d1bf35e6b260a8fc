using Pilm.Model;

namespace Pilm.Networks.Modelling;

/// <summary>By how much an observation misses the starting coordinates.</summary>
/// <param name="Observation">Its index.</param>
/// <param name="Sigmas">In its standard deviations.</param>
/// <param name="Metres">At its target.</param>
internal readonly record struct Misclosure(int Observation, double Sigmas, double Metres)
{
    /// <summary>Between coincident starting points a misclosure says nothing, and is left out.</summary>
    public static List<Misclosure> AllOf(Network network) =>
        [
            .. from term in ResidualsAtStart(network)
            let observation = network.Observations[term.Observation]
            where !CoincidentEnds.In(network, observation)
            let sigmas = Math.Abs(term.Residual)
            let metres = sigmas * observation.Sigma * observation.Kind.MetresPerUnit(observation, network)
            orderby term.Observation
            select new Misclosure(term.Observation, sigmas, metres),
        ];

    /// <summary>In standard deviations, each on its own.</summary>
    public static IEnumerable<(int Observation, double Residual)> ResidualsAtStart(Network network)
    {
        var variables = new NetworkVariables(network);
        return new NetworkTerms(variables)
            .Separately(network.Observations, Use.Observed)
            .SelectMany(batch =>
                batch.Observations.Zip(TermReader.ResidualsOf(batch.Terms, variables.Offset, variables.Start))
            );
    }
}
