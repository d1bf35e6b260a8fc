using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Modelling;

/// <summary>A batch, and the observation behind each of its residuals.</summary>
internal sealed record ObservedBatch(TermBatch Terms, int[] Observations);

/// <summary>Turns observations into terms.</summary>
internal sealed class NetworkTerms(Network network, NetworkVariables variables)
{
    /// <summary>One term to an observation, whatever their correlations.</summary>
    public ObservedBatch[] Separately(Observation[] observations, Use use) => Separately(observations, use, []);

    /// <summary>The observations in use, each correlated group as one term.</summary>
    public ObservedBatch[] Whitened(Observation[] observations) =>
        [.. Separately(observations, Use.Observed, network.Groups), .. Correlated(observations)];

    [MethodImpl(Hot)]
    private ObservedBatch[] Separately(Observation[] observations, Use use, CorrelatedGroup[] except)
    {
        int kinds = ObservationKinds.All.Length;
        int[] keys = GC.AllocateUninitializedArray<int>(observations.Length);
        for (int i = 0; i < keys.Length; i++) keys[i] = observations[i].Use == use ? (int)observations[i].Kind : kinds;
        foreach (CorrelatedGroup group in except) keys.AsSpan(group.First, group.Count).Fill(kinds);
        IndexLists byKind = Indices.GroupByKey(keys, kinds + 1);

        List<ObservedBatch> batches = [];
        foreach (ObservationKind kind in ObservationKinds.All)
        {
            int[] members = byKind[(int)kind].ToArray();
            if (members.Length == 0) continue;
            ResidualKind formula = variables.FormulaFor(kind);
            int arity = formula.Arity, length = formula.DataLength;
            var batch = new TermBatch(formula, new int[members.Length * arity], new double[members.Length * length]);
            for (int term = 0; term < members.Length; term++)
                variables.WriteTerm(observations[members[term]], formula, batch.Variables.AsSpan(term * arity, arity), batch.Data.AsSpan(term * length, length));
            batches.Add(new ObservedBatch(batch, members));
        }
        return [.. batches];
    }

    // Groups of one shape, such as the three components of each of many vectors, share a batch.
    private IEnumerable<ObservedBatch> Correlated(Observation[] observations) => network.Groups
        .Select(group => Correlated(observations, group))
        .Where(term => term.Observations.Length > 0)
        .GroupBy(term => string.Join('|', term.Members.Select(member => $"{member.Kind.Name} {string.Join(' ', member.Slots)}")))
        .Select(same => new ObservedBatch(
            new TermBatch(
                new CorrelatedKind(Indices.Gather(variables.Sizes, same.First().Variables), same.First().Members),
                [.. same.SelectMany(term => term.Variables)],
                [.. same.SelectMany(term => term.Data)]),
            [.. same.SelectMany(term => term.Observations)]));

    private GroupTerm Correlated(Observation[] observations, CorrelatedGroup group)
    {
        int[] kept = [.. Enumerable.Range(0, group.Count).Where(i => observations[group.First + i].Use == Use.Observed)];
        List<int> all = [];
        List<double> data = [];
        var members = Array.ConvertAll(kept, i =>
        {
            ResidualKind formula = variables.FormulaFor(observations[group.First + i].Kind);
            var own = new int[formula.Arity];
            CollectionsMarshal.SetCount(data, data.Count + formula.DataLength);
            variables.WriteTerm(observations[group.First + i], formula, own, CollectionsMarshal.AsSpan(data)[^formula.DataLength..]);
            all.AddRange([.. own.Except(all)]);
            return (formula, Array.ConvertAll(own, v => all.IndexOf(v)));
        });
        double[] correlations = [.. kept.SelectMany(i => kept.Select(j => group.Correlations[i * group.Count + j]))];
        double[] factor = Whitening.Of(correlations, kept.Length) ?? throw new InvalidDataException("A covariance matrix is not positive definite.");
        return new GroupTerm(members, [.. all], [.. data, .. factor], Array.ConvertAll(kept, i => group.First + i));
    }

    private sealed record GroupTerm((ResidualKind Kind, int[] Slots)[] Members, int[] Variables, double[] Data, int[] Observations);
}
