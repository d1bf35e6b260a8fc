using Pilm.Model;
using Pilm.Networks.Modelling;

namespace Pilm.Networks.Statistics;

/// <summary>A network's variables in parts that share no term, and the minimal constraints of each.</summary>
internal sealed class FreeParts
{
    // Those of one body in space. With no more than these, parting the network saves less than it costs.
    private const int MaxDefectsOfWhole = 7;

    private readonly NetworkVariables _variables;

    public FreeParts(NetworkVariables variables)
    {
        _variables = variables;
        Observation[] constraints = variables.Network.MinimalConstraints;

        // The fixed variables stay in the first part, where they change nothing.
        OfUnknown = new int[variables.Start.Length];
        IGrouping<int, int>[] parts = constraints.Length > MaxDefectsOfWhole ? [.. Terms().CoupledSets()] : [];
        foreach (var (part, members) in parts.Index())
        {
            foreach (int v in members)
                OfUnknown.AsSpan(variables.Offset[v], variables.Sizes[v]).Fill(part);
        }
        ILookup<int, Observation> byPart = constraints.ToLookup(constraint => OfUnknown[UnknownOf(constraint)]);
        Constraints = [.. Enumerable.Range(0, Math.Max(1, parts.Length)).Select(part => byPart[part].ToArray())];
    }

    public int[] OfUnknown { get; }

    public Observation[][] Constraints { get; }

    public int UnknownOf(in Observation constraint) =>
        _variables.IndexOf(constraint.From, constraint.Kind.ObservedAxis(_variables.Network.Layout)!.Value);

    /// <summary>The scalar product within each part.</summary>
    public double[] Dots(double[] a, double[] b)
    {
        var sums = new double[Constraints.Length];
        for (int i = 0; i < a.Length; i++)
            sums[OfUnknown[i]] += a[i] * b[i];
        return sums;
    }

    private Problem Terms()
    {
        var terms = new NetworkTerms(_variables);
        Observation[] observations = _variables.Network.Observations;
        ObservedBatch[] observed = [.. terms.Whitened(observations), .. terms.Separately(observations, Use.Constraint)];
        return _variables.ProblemOf([.. observed.Select(batch => batch.Terms), .. terms.Holds()], []);
    }
}
