using Pilm.Continuation;
using Pilm.Jobs;

namespace Pilm.Networks.Statistics;

/// <summary>What a <see cref="Reweighting"/> means for a network's observations.</summary>
internal static class Reweightings
{
    // A rejected observation stays at a negligible weight, so that it keeps a residual and no rejection can leave
    // the network singular.
    private const double RejectedInflation = 1e6;

    public static Reweighting From(IJobState? state) =>
        state switch
        {
            Reweighting reweighting => reweighting,
            EarlierJobState { Numbers: [double estimates, double factors, double rejected, .. double[] lists] } =>
                FromLists(lists, (int)factors, (int)(factors + rejected), (int)estimates),
            _ => new Reweighting(Array.ConvertAll(ObservationKind.All, _ => 1.0), [], [], 0),
        };

    /// <summary>A run that seeks blunders begins without the doubted ties, lest it blame their points.</summary>
    public static Reweighting From(IJobState? state, Network network, RunSettings settings) =>
        state is null && network.Map is { Field: { } field } && (settings.Snoop || settings.Loss != Loss.None)
            ? From(null) with
            {
                Rejected = [.. field.DoubtedRows],
            }
            : From(state);

    public static double FactorOf(this Reweighting reweighting, in Observation observation)
    {
        // A state from an earlier release has no factors for the kinds added since.
        int kind = observation.Kind.VarianceGroup.Number;
        return observation.Use == Use.Observed && kind < reweighting.Factors.Length ? reweighting.Factors[kind] : 1;
    }

    public static Observation[] Apply(this Reweighting reweighting, Observation[] observations)
    {
        if (reweighting.Rejected.Count == 0 && reweighting.Estimates == 0)
            return observations;
        Observation[] changed = [.. observations];
        foreach (ref Observation observation in changed.AsSpan())
            observation.Sigma *= reweighting.FactorOf(observation);
        foreach (int index in reweighting.Rejected)
            changed[index].Sigma *= RejectedInflation;
        return changed;
    }

    private static Reweighting FromLists(double[] lists, int rejectedAt, int readmittedAt, int estimates)
    {
        int[] rows = Array.ConvertAll(lists, row => (int)row);
        return new(lists[..rejectedAt], [.. rows[rejectedAt..readmittedAt]], [.. rows[readmittedAt..]], estimates);
    }
}
