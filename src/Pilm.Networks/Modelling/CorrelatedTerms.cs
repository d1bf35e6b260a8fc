using Pilm.Model;
using Pilm.Networks.Kinds;
using Pilm.Sparse;

namespace Pilm.Networks.Modelling;

/// <summary>Turns each correlated group into one whitened term.</summary>
internal static class CorrelatedTerms
{
    /// <summary>Groups of one shape, such as the three components of each of many vectors, share a batch.</summary>
    public static IEnumerable<ObservedBatch> Of(
        NetworkVariables variables,
        Observation[] observations,
        Func<ObservationKind, Equation> equationOf
    )
    {
        IEnumerable<GroupTerm> terms = variables
            .Network.Groups.Select(group => TermOf(group, observations, variables.TermContext, equationOf))
            .Where(term => term.Observations.Length > 0);
        return terms.GroupBy(term => term.Shape).Select(alike => BatchOf([.. alike], variables.Sizes));
    }

    private static ObservedBatch BatchOf(GroupTerm[] terms, int[] sizes)
    {
        var kind = new CorrelatedKind(Indices.Gather(sizes, terms[0].Variables), terms[0].Members);
        int[] variables = [.. terms.SelectMany(term => term.Variables)];
        double[] data = [.. terms.SelectMany(term => term.Data)];
        int[] observations = [.. terms.SelectMany(term => term.Observations)];
        return new ObservedBatch(new TermBatch(kind, variables, data), observations, Kind: null);
    }

    private static GroupTerm TermOf(
        CorrelatedGroup group,
        Observation[] observations,
        TermContext context,
        Func<ObservationKind, Equation> equationOf
    )
    {
        int[] kept = [.. Enumerable.Range(group.First, group.Count).Where(i => observations[i].Use == Use.Observed)];
        List<int> variables = [];
        List<double> data = [];
        List<(ResidualKind, int[])> members = [];
        foreach (int index in kept)
        {
            Equation equation = equationOf(observations[index].Kind);
            var ownVariables = new int[equation.Residual.Arity];
            var ownData = new double[equation.Residual.DataLength];
            var term = new TermWriter(context, ownVariables, ownData);
            equation.Write(observations[index], ref term);

            variables.AddRange([.. ownVariables.Except(variables)]);
            data.AddRange(ownData);
            members.Add((equation.Residual, Array.ConvertAll(ownVariables, variables.IndexOf)));
        }
        return new GroupTerm([.. members], [.. variables], [.. data, .. CholeskyFactor(group, kept)], kept);
    }

    private static double[] CholeskyFactor(CorrelatedGroup group, int[] kept)
    {
        int[] rows = Array.ConvertAll(kept, index => index - group.First);
        double[] correlations = [.. rows.SelectMany(i => rows.Select(j => group.Correlations[i * group.Count + j]))];
        return Whitening.Of(correlations, rows.Length)
            ?? throw new InvalidDataException("A covariance matrix is not positive definite.");
    }

    private sealed record GroupTerm(
        (ResidualKind Kind, int[] Slots)[] Members,
        int[] Variables,
        double[] Data,
        int[] Observations
    )
    {
        public string Shape =>
            string.Join('|', Members.Select(member => $"{member.Kind.Name} {string.Join(' ', member.Slots)}"));
    }
}
