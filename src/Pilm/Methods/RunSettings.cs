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
