namespace Pilm.Networks.Statistics;

/// <summary>What data snooping and variance components have changed so far. Checkpoints keep it as the job's state.</summary>
/// <param name="Factors">For each kind of observation, the factor on its standard deviations.</param>
/// <param name="Rejected">The observations that snooping has put aside.</param>
/// <param name="Readmitted">Those that it has taken back once; a second rejection is final.</param>
/// <param name="Estimates">How often the factors have been estimated.</param>
internal sealed record Reweighting(double[] Factors, SortedSet<int> Rejected, SortedSet<int> Readmitted, int Estimates)
{
    // A rejected observation stays at a negligible weight, so that it keeps a residual and no rejection can leave the network singular.
    private const double RejectedInflation = 1e6;
    private const double GrossSigmas = 10;
    private const double LeastRedundancyOfKind = 2,
        SettledFactor = 0.005;
    private const int MostEstimates = 40;

    public static Reweighting From(double[] state)
    {
        if (state.Length == 0)
            return new([.. ObservationKinds.All.Select(_ => 1.0)], [], [], 0);
        int rejectedAt = 3 + (int)state[1],
            readmittedAt = rejectedAt + (int)state[2];
        return new(
            state[3..rejectedAt],
            [.. state[rejectedAt..readmittedAt].Select(i => (int)i)],
            [.. state[readmittedAt..].Select(i => (int)i)],
            (int)state[0]
        );
    }

    public double[] ToState() => [Estimates, Factors.Length, Rejected.Count, .. Factors, .. Rejected, .. Readmitted];

    public double FactorOf(in Observation observation) =>
        observation.Use == Use.Observed && (int)observation.Kind < Factors.Length ? Factors[(int)observation.Kind] : 1;

    public Observation[] Apply(Observation[] observations)
    {
        if (Rejected.Count == 0 && Estimates == 0)
            return observations;
        Observation[] changed = Array.ConvertAll(observations, o => o with { Sigma = o.Sigma * FactorOf(o) });
        foreach (int index in Rejected)
            changed[index].Sigma *= RejectedInflation;
        return changed;
    }

    /// <summary>The next weights to solve with, or null if these stand. Variances come first, since the tests depend on them.</summary>
    public Reweighting? After(Adjustment adjustment)
    {
        if (adjustment.Settings.Snoop && adjustment.State.Stage.JobState.Length == 0)
            return RejectGross(adjustment);
        if (adjustment.Tests is not { } tests)
            return null;
        return (adjustment.Settings.VarianceComponents ? EstimateVariances(adjustment, tests) : null)
            ?? (adjustment.Settings.Snoop ? Snoop(adjustment, tests) : null);
    }

    private Reweighting RejectGross(Adjustment robust) =>
        this with
        {
            Rejected =
            [
                .. Enumerable
                    .Range(0, robust.Observations.Length)
                    .Where(i =>
                        robust.Observations[i].Use == Use.Observed
                        && Math.Abs(robust.Residuals[i]) > GrossSigmas * robust.SigmaOf(i)
                    ),
            ],
        };

    // Förstner's estimator: each kind's squared residuals should add up to its share of the redundancy.
    private Reweighting? EstimateVariances(Adjustment adjustment, ObservationTests tests)
    {
        double[] squares = new double[Factors.Length],
            redundancy = new double[Factors.Length];
        foreach (var batch in adjustment.Batches)
        {
            double[] whitened = Model.TermReader.ResidualsOf(batch.Terms, adjustment.Variables.Offset, adjustment.X);
            foreach (
                var (index, residual) in batch.Observations.Zip(whitened).Where(pair => !Rejected.Contains(pair.First))
            )
            {
                int kind = (int)adjustment.Observations[index].Kind;
                squares[kind] += (adjustment.Weights?[index] ?? 1) * residual * residual;
                redundancy[kind] += tests.Redundancy[index];
            }
        }
        double[] changes =
        [
            .. squares.Zip(redundancy, (sum, share) => share < LeastRedundancyOfKind ? 1 : Math.Sqrt(sum / share)),
        ];
        double[] factors = [.. Factors.Zip(changes, (factor, change) => Math.Clamp(factor * change, 1e-3, 1e6))];
        bool settled =
            Estimates >= MostEstimates
            || factors.Zip(Factors).All(pair => Math.Abs(pair.First / pair.Second - 1) < SettledFactor);
        return settled ? null : this with { Factors = factors, Estimates = Estimates + 1 };
    }

    private Reweighting? Snoop(Adjustment adjustment, ObservationTests tests)
    {
        int[] failing =
        [
            .. Enumerable.Range(0, adjustment.Observations.Length).Where(i => tests.Fails(i) && !Rejected.Contains(i)),
        ];
        if (failing.Length > 0)
            return this with
            {
                Rejected =
                [
                    .. Rejected,
                    .. Snooping.WorstApart(adjustment.Network, failing, i => Math.Abs(tests.Standardised[i])),
                ],
            };

        int[] cleared = [.. Rejected.Except(Readmitted).Where(i => Math.Abs(tests.Standardised[i]) <= tests.Critical)];
        if (cleared.Length == 0)
            return null;
        int[] back = Snooping.WorstApart(adjustment.Network, cleared, i =>
            2 * tests.Critical - Math.Abs(tests.Standardised[i])
        );
        return this with { Rejected = [.. Rejected.Except(back)], Readmitted = [.. Readmitted, .. back] };
    }
}
