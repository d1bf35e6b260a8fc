namespace Pilm.Minimisation;

/// <summary>How well an iteration went.</summary>
/// <param name="Full">Its full step.</param>
/// <param name="Cost">Where that began.</param>
/// <param name="Length">The share of it that was taken; 0 if it was rejected.</param>
/// <param name="IsSmall">Whether it was small enough to end the run, had it not been damped.</param>
internal readonly record struct StepQuality(Trial Full, double Cost, double Length, bool IsSmall)
{
    public double ActualReduction => Cost - Full.Fit.Cost;

    public double GainRatio { get; init; } = (Cost - Full.Fit.Cost) / Full.Step.PredictedReduction;

    /// <summary>How many steps in a row were rejected before this one.</summary>
    public int EarlierRejections { get; init; }

    public bool InnerDiverged { get; init; }
}

/// <summary>Chooses μ, the damping common to all unknowns.</summary>
internal interface IDampingRule
{
    /// <summary>The rule never goes below this, so a step at it counts as undamped.</summary>
    double Floor => 0;

    /// <summary>For a cold start.</summary>
    double Initial(Magnitudes start) => start.TypicalDiagonal;

    /// <summary>The μ to use, given the one carried over. Measuring costs a pass over the problem.</summary>
    double BeforeStep(double carried, Func<Magnitudes> measure) => carried;

    /// <summary>The μ to carry over. Below <paramref name="minMu"/>, damping is of no use.</summary>
    double AfterStep(double mu, double minMu, StepQuality quality) => mu;
}
