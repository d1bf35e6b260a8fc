using Pilm.Jobs;

namespace Pilm.Networks;

/// <summary>How to adjust a network. The defaults are those of the command line.</summary>
public sealed class AdjustmentOptions
{
    /// <summary>
    /// The run has converged once a step is predicted to gain less than this share of the cost. By default 10⁻⁶, and
    /// less for small networks.
    /// </summary>
    public double? Tolerance { get; init; }

    /// <summary>The run stops after this many iterations.</summary>
    public int? MaxIterations { get; init; }

    /// <summary>A robust loss, which gives blunders less weight.</summary>
    public Loss Loss { get; init; }

    /// <summary>Where the loss sets in, in standard deviations. Each loss has its own default.</summary>
    public double? LossScale { get; init; }

    /// <summary>Whether to reject observations that fail their test, the worst first, and adjust again.</summary>
    public bool Snoop { get; init; }

    /// <summary>Of the test of one observation. By default 0.01 over their number, and at most 0.001.</summary>
    public double? Significance { get; init; }

    /// <summary>Whether to estimate a factor on the standard deviations of each type of observation.</summary>
    public bool VarianceComponents { get; init; }

    /// <summary>Whether a point with several <see cref="AdjustedPoint.Places"/> gets the one that fits best.</summary>
    public bool KeepAmbiguous { get; init; }

    /// <summary>By default one for each core. The result does not depend on it.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Called after each iteration.</summary>
    public Action<SolverProgress>? Progress { get; init; }

    /// <exception cref="ArgumentException">An option is invalid.</exception>
    internal RunSettings ToSettings()
    {
        var settings = new RunSettings
        {
            Tolerance = Tolerance,
            MaxIterations = MaxIterations,
            Loss = Loss,
            LossScale = LossScale,
            Snoop = Snoop,
            Significance = Significance,
            VarianceComponents = VarianceComponents,
        };
        string[] faults = SettingsCheck.InvalidOptions(settings, Threads);
        return faults.Length == 0 ? settings : throw new ArgumentException(string.Join(Environment.NewLine, faults));
    }
}
