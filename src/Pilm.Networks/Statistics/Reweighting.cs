namespace Pilm.Networks.Statistics;

/// <summary>
/// What data snooping and variance components have changed so far. Checkpoints keep it as the job's state.
/// </summary>
/// <param name="Factors">For each kind of observation by number, the factor on its standard deviations.</param>
/// <param name="Rejected">The observations that snooping has put aside.</param>
/// <param name="Readmitted">Those that it has taken back once; a second rejection is final.</param>
/// <param name="Estimates">How often the factors have been estimated.</param>
internal sealed record Reweighting(double[] Factors, SortedSet<int> Rejected, SortedSet<int> Readmitted, int Estimates)
{
    // A rejected observation stays at a negligible weight, so that it keeps a residual and no rejection can leave
    // the network singular.
    private const double RejectedInflation = 1e6;

    public static Reweighting From(double[] state)
    {
        if (state is not [double estimates, double factorCount, double rejectedCount, .. double[] lists])
            return new Reweighting(Array.ConvertAll(ObservationKind.All, _ => 1.0), [], [], 0);
        int rejectedAt = (int)factorCount;
        int readmittedAt = rejectedAt + (int)rejectedCount;
        SortedSet<int> rejected = [.. lists[rejectedAt..readmittedAt].Select(index => (int)index)];
        SortedSet<int> readmitted = [.. lists[readmittedAt..].Select(index => (int)index)];
        return new Reweighting(lists[..rejectedAt], rejected, readmitted, (int)estimates);
    }

    /// <summary>The stored form, which must not change.</summary>
    public double[] ToState() => [Estimates, Factors.Length, Rejected.Count, .. Factors, .. Rejected, .. Readmitted];

    public double FactorOf(in Observation observation)
    {
        // A state from an earlier release has no factors for the kinds added since.
        int kind = observation.Kind.VarianceGroup.Number;
        return observation.Use == Use.Observed && kind < Factors.Length ? Factors[kind] : 1;
    }

    public Observation[] Apply(Observation[] observations)
    {
        if (Rejected.Count == 0 && Estimates == 0)
            return observations;
        Observation[] changed = [.. observations];
        foreach (ref Observation observation in changed.AsSpan())
            observation.Sigma *= FactorOf(observation);
        foreach (int index in Rejected)
            changed[index].Sigma *= RejectedInflation;
        return changed;
    }
}
