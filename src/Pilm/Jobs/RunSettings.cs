using Pilm.Model;
using Pilm.Strategies;
using Pilm.Strategies.ParallelLm;
using Pilm.Strategies.Ring;

namespace Pilm.Jobs;

/// <summary>
/// Every choice that can change a result; the number of threads is not among them. Runs store these by
/// name, so a name never changes and a null always means "as the problem and the preset suggest".
/// </summary>
internal sealed record RunSettings
{
    public Strategy Strategy { get; init; }

    /// <summary>Whether the strategy runs as published.</summary>
    public bool Paper { get; init; }

    public int? Blocks { get; init; }

    public int? Overlap { get; init; }

    public InnerSolver? Inner { get; init; }

    /// <summary>For the fixed-point iteration. Only what an earlier release began has it set.</summary>
    public CutRule? Cut { get; init; }

    public MuRule? MuRule { get; init; }

    public double? MuFactor { get; init; }

    public double? MuExponent { get; init; }

    public LinearSolver? LinearSolver { get; init; }

    /// <summary>Whether damping and trust regions follow the diagonal of JᵀJ, and so ignore the units.</summary>
    public bool JacobiScaling { get; init; }

    public LineSearch? LineSearch { get; init; }

    /// <summary>A fixed share of each step, in place of a search.</summary>
    public double? Step { get; init; }

    public SingularSums? Singular { get; init; }

    public Loss Loss { get; init; }

    public double? LossScale { get; init; }

    public ConstraintMethod ConstraintMethod { get; init; }

    /// <summary>For the job: whether observations that fail their test are rejected, the worst first.</summary>
    public bool Snoop { get; init; }

    /// <summary>For the job: the significance of the test of one observation.</summary>
    public double? Significance { get; init; }

    /// <summary>For the job: whether it estimates a variance for each kind of observation.</summary>
    public bool VarianceComponents { get; init; }

    public StopRule? Stop { get; init; }

    public double? Tolerance { get; init; }

    public double? TargetCost { get; init; }

    public int? MaxIterations { get; init; }

    public double? TimeLimitSeconds { get; init; }
}

/// <summary>What follows from the settings. It stands apart, so that it is not stored with them.</summary>
internal static class DerivedSettings
{
    extension(RunSettings settings)
    {
        public StopRule StopRule => settings.Stop ?? StrategyList.Create(settings).DefaultStopRule;

        public bool IsRing => StrategyList.Create(settings) is RingStrategy;

        public ScaledLoss? ScaledLoss => Model.ScaledLoss.Of(settings.Loss, settings.LossScale);

        public bool Heeds(Setting setting) => StrategyList.Create(settings).Settings.Contains(setting);

        /// <summary>The blocks that PILM asks for.</summary>
        public int BlocksFor(Problem problem) =>
            (StrategyList.Create(settings) as PilmStrategy ?? PilmStrategy.Direct).BlocksFor(problem);
    }
}
