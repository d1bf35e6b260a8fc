using Pilm.Model;
using Pilm.Stages;

namespace Pilm.Methods;

internal enum InnerSolver
{
    Cg,
    FixedPoint,
}

/// <summary>How PILM chooses μ.</summary>
internal enum MuRule
{
    /// <summary>From the weights, falling after good steps, with extra damping for single variables.</summary>
    Adaptive,

    /// <summary>From 10⁵, halved after a step longer than a half and doubled otherwise.</summary>
    Paper,

    /// <summary>C · ‖B‖, under which the paper proves global convergence.</summary>
    Coupling,

    /// <summary>c · ‖g‖^δ, under which it proves fast local convergence.</summary>
    Gradient,
}

/// <summary>What a ring agent does when its sums are singular.</summary>
internal enum SingularSums
{
    PseudoInverse,
    Damping,
}

internal enum StopRule
{
    Converged,
    Sigma,
}

/// <summary>
/// Every choice that can change a result; the number of threads is not among them. Runs store these by
/// name, so a name never changes and a null always means "as the problem and the preset suggest".
/// </summary>
internal sealed record RunSettings
{
    public Strategy Strategy { get; init; }

    public bool Paper { get; init; }

    public int? Blocks { get; init; }

    public int? Overlap { get; init; }

    public InnerSolver? Inner { get; init; }

    public MuRule? MuRule { get; init; }

    public double? MuFactor { get; init; }

    public double? MuExponent { get; init; }

    public LinearSolver? LinearSolver { get; init; }

    /// <summary>Whether damping and trust regions follow the diagonal of JᵀJ, and so ignore the unknowns' units.</summary>
    public bool JacobiScaling { get; init; }

    public LineSearch? LineSearch { get; init; }

    /// <summary>A fixed share of each Gauss-Newton step, in place of a search.</summary>
    public double? Step { get; init; }

    public SingularSums? Singular { get; init; }

    public Loss Loss { get; init; }

    public double? LossScale { get; init; }

    public ConstraintMethod ConstraintMethod { get; init; }

    /// <summary>Whether observations that fail their test are rejected, the worst first.</summary>
    public bool Snoop { get; init; }

    /// <summary>Of the test of one observation.</summary>
    public double? Significance { get; init; }

    public bool VarianceComponents { get; init; }

    public StopRule? Stop { get; init; }

    public double? Tolerance { get; init; }

    public double? TargetCost { get; init; }

    public int? MaxIterations { get; init; }

    public double? TimeLimitSeconds { get; init; }
}

/// <summary>What the settings mean where they are left open.</summary>
internal static class Defaults
{
    // Enough blocks for a workstation's cores, none so small that overlap and messages outweigh its work.
    private const int UsualBlocks = 16, FewestUnknownsPerBlock = 12_000, MostUnknownsPerBlock = 64_000;
    private const int UnknownsPerUnanchoredBlock = 4_000_000;

    extension(RunSettings settings)
    {
        public InnerSolver InnerSolver => settings.Inner ?? (settings.Paper ? InnerSolver.FixedPoint : InnerSolver.Cg);

        public MuRule DampingRule => settings.MuRule ?? (settings.Paper ? MuRule.Paper : MuRule.Adaptive);

        public StopRule StopRule => settings.Stop ?? (settings is { Paper: true, Strategy: Strategy.Pilm } ? StopRule.Sigma : StopRule.Converged);

        public int OverlapLayers => settings.InnerSolver == InnerSolver.FixedPoint ? 0 : settings.Overlap ?? 2;

        public ScaledLoss? ScaledLoss =>
            settings.Loss == Loss.None ? null : settings.LossScale is double scale ? new(settings.Loss, scale) : Stages.ScaledLoss.Usual(settings.Loss);

        /// <summary>Unless the user sets one, the limit grows with each stage.</summary>
        public int IterationLimit(Stage stage) => settings.MaxIterations
            ?? (settings.FixedStep is not null || settings.Strategy == Strategy.Lbfgs ? 20_000 : 500) + 200 * stage.Number;

        public bool IsRing => settings.Strategy is Strategy.Cgn or Strategy.Ign;

        public double? FixedStep => settings.Step ?? (settings.IsRing && settings is { Paper: true, LineSearch: null } ? 0.003 : null);

        /// <summary>
        /// Where most variables are observed directly, an error dies out within a few neighbours and small blocks
        /// precondition well. Elsewhere it spans the network, and only large blocks do.
        /// </summary>
        public int BlockCount(Problem problem)
        {
            if (settings.Blocks is int chosen) return chosen;
            long anchors = problem.Batches.Where(batch => batch.Kind.Arity == 1).Sum(batch => (long)batch.Count * batch.Kind.Rows);
            int unknowns = problem.UnknownCount;
            int size = 4 * anchors >= unknowns ? Math.Clamp(unknowns / UsualBlocks + 1, FewestUnknownsPerBlock, MostUnknownsPerBlock) : UnknownsPerUnanchoredBlock;
            int blocks = Math.Max(1, (unknowns + size - 1) / size);
            return blocks == 1 ? 1 : blocks + blocks % 2;
        }
    }
}
