using Pilm.Minimisation;

namespace Pilm.Strategies.ParallelLm;

/// <summary>The rule of the paper's experiments, with its numbers.</summary>
internal sealed class HalvingDamping(IDampedSteps steps, Convergence convergence)
    : LevenbergMarquardtRule(steps, convergence)
{
    public const double MinMu = 1e-10;

    private const double MaxMu = 1e10;
    private const double InitialMu = 1e5;
    private const double GoodLength = 0.5;

    protected override double Floor => MinMu;

    protected override double FirstMu(Magnitudes start) => InitialMu;

    protected override double MuAfterAccepted(DampedStep step) =>
        step.Length > GoodLength ? Math.Clamp(step.Mu / 2, MinMu, MaxMu) : MuAfterRejected(step);

    protected override double MuAfterRejected(DampedStep step) => Math.Clamp(2 * step.Mu, MinMu, MaxMu);
}

/// <summary>The rules of the paper's proofs, which measure the problem before each step.</summary>
internal sealed class ProvenDamping(IDampedSteps steps, Convergence convergence, Func<Magnitudes, double> muOf)
    : LevenbergMarquardtRule(steps, convergence)
{
    // Each sweep then at least halves the linear residual.
    private const double DefaultCouplingFactor = 2;

    // The middle of the range that the proof allows.
    private const double DefaultExponent = 0.5;

    protected override double Floor => HalvingDamping.MinMu;

    /// <summary>μ = C · ‖B‖ with C > 1, for global convergence.</summary>
    public static ProvenDamping Coupling(IDampedSteps steps, Convergence convergence, double? factor) =>
        new(steps, convergence, at => (factor ?? DefaultCouplingFactor) * at.Coupling);

    /// <summary>μ = c · ‖g‖^δ, for fast local convergence.</summary>
    public static ProvenDamping Gradient(IDampedSteps steps, Convergence convergence, double? c, double? delta) =>
        new(steps, convergence, at => (c ?? 1) * Math.Pow(at.GradientSquares, (delta ?? DefaultExponent) / 2));

    protected override DampedStep? Propose(Iterate at, DampingState state) =>
        Solve(at, state, Math.Max(Floor, muOf(Steps.Measure())));
}
