namespace Pilm.Minimisation;

/// <summary>How well an iteration went.</summary>
/// <param name="Full">Its full step.</param>
/// <param name="Cost">Where that began.</param>
/// <param name="Length">The share of it that was taken; 0 if it was rejected.</param>
/// <param name="IsSmall">Whether it was small enough to end the run, had it not been damped.</param>
internal readonly record struct StepQuality(Trial Full, double Cost, double Length, bool IsSmall)
{
    // A prediction this good shows that the problem is as good as linear.
    private const double LinearModelError = 1e-4;

    public double ActualReduction => Cost - Full.Fit.Cost;

    public double GainRatio => ActualReduction / Full.Step.PredictedReduction;

    /// <summary>By what share the predicted reduction was missed, either way.</summary>
    public double ModelError => Math.Abs(1 - GainRatio);

    /// <summary>Whether the miss is negligible both against the prediction and against the cost that is left.</summary>
    public bool IsLinear =>
        Math.Abs(Full.Step.PredictedReduction - ActualReduction)
        <= LinearModelError * Math.Min(Full.Step.PredictedReduction, Full.Fit.Cost);

    /// <summary>How many steps in a row were rejected before this one.</summary>
    public int EarlierRejections { get; init; }

    public bool InnerDiverged { get; init; }

    /// <summary>The μ that makes up for the curvature which the model missed along a step damped by this one.</summary>
    public double MissedDamping(double mu, double maxMu)
    {
        double missed = mu * 2 * (Full.Step.PredictedReduction - ActualReduction) / Full.Step.DampedSquares;
        return missed < maxMu ? missed : maxMu;
    }
}

/// <summary>Chooses μ, the damping common to all unknowns.</summary>
internal interface IDampingRule
{
    /// <summary>The rule never goes below this, so a step at it counts as undamped.</summary>
    double Floor => 0;

    /// <summary>
    /// Whether an <see cref="UndampedProbe"/> goes first, and the rule's own start is for problems that fold.
    /// </summary>
    bool Probes => false;

    /// <summary>For a cold start.</summary>
    double Initial(Magnitudes start) => start.TypicalDiagonal;

    /// <summary>The μ to use, given the one carried over. Measuring costs a pass over the problem.</summary>
    double BeforeStep(double carried, Func<Magnitudes> measure) => carried;

    /// <summary>The μ to carry over. Below <paramref name="minMu"/>, damping is of no use.</summary>
    double AfterStep(double mu, double minMu, StepQuality quality) => mu;
}
