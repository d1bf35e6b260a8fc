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
        [
            .. Separately(observations, Use.Observed, network.Groups.Length == 0 ? [] : network.MarkCorrelated()),
            .. Correlated(observations),
        ];

    [MethodImpl(Hot)]
    private ObservedBatch[] Separately(Observation[] observations, Use use, bool[] isExcepted)
    {
        [MethodImpl(Inline)]
        bool IsTaken(int i) => observations[i].Use == use && (i >= isExcepted.Length || !isExcepted[i]);

        var counts = new int[ObservationKinds.All.Length];
        for (int i = 0; i < observations.Length; i++)
            if (IsTaken(i))
                counts[(int)observations[i].Kind]++;

        ObservedBatch[] batches =
        [
            .. ObservationKinds
                .All.Select(variables.FormulaFor)
                .Zip(counts, (formula, count) =>
                    new ObservedBatch(
                        new TermBatch(formula, new int[count * formula.Arity], new double[count * formula.DataLength]),
                        new int[count]
                    )
                ),
        ];
        var filled = new int[counts.Length];
        for (int i = 0; i < observations.Length; i++)
        {
            if (!IsTaken(i))
                continue;
            var ((formula, slots, data), members) = batches[(int)observations[i].Kind];
            int term = filled[(int)observations[i].Kind]++;
            variables.WriteTerm(
                observations[i],
                formula,
                slots.AsSpan(term * formula.Arity, formula.Arity),
                data.AsSpan(term * formula.DataLength, formula.DataLength)
            );
            members[term] = i;
        }
        return Array.FindAll(batches, batch => batch.Observations.Length > 0);
    }

    // Groups of one shape, such as the three components of each of many vectors, share a batch.
    private IEnumerable<ObservedBatch> Correlated(Observation[] observations) =>
        network
            .Groups.Select(group => Correlated(observations, group))
            .Where(term => term.Observations.Length > 0)
            .GroupBy(term =>
                string.Join('|', term.Members.Select(member => $"{member.Kind.Name} {string.Join(' ', member.Slots)}"))
            )
            .Select(same => new ObservedBatch(
                new TermBatch(
                    new CorrelatedKind(Indices.Gather(variables.Sizes, same.First().Variables), same.First().Members),
                    [.. same.SelectMany(term => term.Variables)],
                    [.. same.SelectMany(term => term.Data)]
                ),
                [.. same.SelectMany(term => term.Observations)]
            ));

    private GroupTerm Correlated(Observation[] observations, CorrelatedGroup group)
    {
        int[] kept =
        [
            .. Enumerable.Range(0, group.Count).Where(i => observations[group.First + i].Use == Use.Observed),
        ];
        List<int> all = [];
        List<double> data = [];
        var members = Array.ConvertAll(kept, i =>
        {
            ResidualKind formula = variables.FormulaFor(observations[group.First + i].Kind);
            var own = new int[formula.Arity];
            CollectionsMarshal.SetCount(data, data.Count + formula.DataLength);
            variables.WriteTerm(
                observations[group.First + i],
                formula,
                own,
                CollectionsMarshal.AsSpan(data)[^formula.DataLength..]
            );
            all.AddRange([.. own.Except(all)]);
            return (formula, Array.ConvertAll(own, v => all.IndexOf(v)));
        });
        double[] correlations = [.. kept.SelectMany(i => kept.Select(j => group.Correlations[i * group.Count + j]))];
        double[] factor = Whitening.Of(correlations, kept.Length)
            ?? throw new InvalidDataException("A covariance matrix is not positive definite.");
        return new GroupTerm(members, [.. all], [.. data, .. factor], Array.ConvertAll(kept, i => group.First + i));
    }

    private sealed record GroupTerm(
        (ResidualKind Kind, int[] Slots)[] Members,
        int[] Variables,
        double[] Data,
        int[] Observations
    );
}
