using Pilm.Linear;

namespace Pilm.Minimisation;

/// <summary>What the rules that choose μ directly have in common. A rejected step counts as an iteration.</summary>
internal abstract class LevenbergMarquardtRule(IDampedSteps steps, Convergence convergence)
    : IDampingRule<DampingState, DampedStep>
{
    /// <summary>Against the diagonal, the μ of a Gauss-Newton step: enough to factorise a singular matrix.</summary>
    public const double GaussNewtonMu = 1e-12;

    /// <summary>A failed factorisation says nothing of how much is missing, so μ grows in strides.</summary>
    public const double GrowthAfterFailure = 100;

    /// <summary>Where the model is as good as exact, no care is needed.</summary>
    protected const double FallIfLinear = 0.01;

    // A small step that did not end the run was held back by the damping alone, which can go fast.
    private const double FallAfterSmallStep = 1e-4;

    // Near its solution a problem needs only this share of the first damping.
    private const double WarmStartShare = 1e-4;

    protected IDampedSteps Steps => steps;

    protected Convergence Convergence => convergence;

    /// <summary>The rule never goes below this, so a step at it counts as undamped.</summary>
    protected virtual double Floor => 0;

    public void Restore(Iterate at) => steps.Restore(at);

    public (Iterate, DampingState) Start(Iterate at, StartKind kind)
    {
        Magnitudes start = steps.Measure();
        double typical = start.TypicalDiagonal;
        double mu = kind switch
        {
            StartKind.Cold => FirstMu(start),
            StartKind.Warm => WarmStartShare * FirstMu(start),
            StartKind.Folding => at.Mu,
        };

        // Local damping that an earlier stage has left also shows that the problem folds.
        bool folds = kind == StartKind.Folding || at.DampingLevels.Length > 0;
        double largest = Math.Max(start.LargestDiagonal, typical);
        var state = new DampingState(typical, largest, DampingState.Negligible * typical);
        return (at with { Fit = start.Fit, Mu = mu }, state with { Untested = folds ? null : kind });
    }

    public DampedStep? ComputeStep(Iterate at, DampingState state, DampedStep? rejected) =>
        Propose(at, state) is { } step ? step with { Traffic = steps.TakeTraffic() } : null;

    public (Iterate, DampingState) StepAccepted(DampedStep step, StepContext context) =>
        (Accept(step, context) with { Mu = MuAfterAccepted(step) }, StateAfter(step, rejections: 0));

    public (Iterate, DampingState) StepRejected(DampedStep step) =>
        (step.From with { Mu = MuAfterRejected(step) }, StateAfter(step, step.State.Rejections + 1));

    /// <summary>The step's μ times this factor, unless the step was small.</summary>
    protected static double Times(DampedStep step, double factor) =>
        Math.Max(step.State.MinMu, step.Mu * (step.IsSmall ? FallAfterSmallStep : factor));

    /// <summary>For a cold start.</summary>
    protected virtual double FirstMu(Magnitudes start) => start.TypicalDiagonal;

    protected virtual DampedStep? Propose(Iterate at, DampingState state) => Solve(at, state, at.Mu);

    protected virtual double MuAfterAccepted(DampedStep step) => step.Mu;

    protected virtual double MuAfterRejected(DampedStep step) => step.Mu;

    protected virtual Phase PhaseAfter(DampedStep step) => step.State.Phase;

    protected virtual Trial? Try(Iterate at, DampingState state, double mu) => steps.Try(at, mu);

    protected virtual Iterate Accept(DampedStep step, StepContext context) => steps.Accept(step.From, step.Reached);

    protected virtual bool HasConverged(DampedStep step) =>
        convergence.IsMet(step.Full, step.Cost, step.Mu, Math.Max(step.State.MinMu, Floor));

    /// <summary>A stage's first step, undamped. Null for a later one, and if it folds, however much it gains.</summary>
    protected DampedStep? TryGaussNewton(Iterate at, DampingState state)
    {
        if (state.Untested is null || Solve(at, state, GaussNewtonMu * state.TypicalDiagonal) is not { } step)
            return null;
        return step.Folds(mayBeFar: state.Untested == StartKind.Cold && step.InnerStop == InnerStop.Exact)
            ? null
            : step;
    }

    /// <summary>Raises the damping until there is a step, and evaluates all of it. Null if there is none.</summary>
    protected DampedStep? Solve(Iterate at, DampingState state, double mu)
    {
        while (double.IsFinite(mu))
        {
            if (Try(at, state, mu) is Trial full)
                return Described(new DampedStep(at, state, full, mu), steps.Inner);

            // Damping as large as the matrix mends any rounding, so the numbers themselves are at fault.
            if (mu >= state.LargestDiagonal)
                break;
            mu = Math.Max(GrowthAfterFailure * mu, state.MinMu);
            state = state with { MinMu = mu };
        }
        return null;
    }

    private DampedStep Described(DampedStep step, InnerResult inner)
    {
        // At the minimum, rounding can leave a slope of zero. The step is still worth its one trial.
        var start = new LineStart(step.Cost, Math.Min(step.Full.Step.Slope, -double.Epsilon))
        {
            IsSmall = inner.IsSolved && convergence.IsSmall(step.Full.Step, step.Cost),
            GradientSquares = step.Full.Step.GradientSquares,
            LargestDiagonal = step.State.LargestDiagonal,
        };
        return step with
        {
            Line = steps.LineFrom(start),
            IsSmall = start.IsSmall,
            Termination = inner.IsSolved && HasConverged(step) ? Termination.Converged : null,
            Inner = inner.Rounds,
            InnerStop = inner.Stop,
            Warning = inner.Stop == InnerStop.Diverged ? FixedPointIteration.DivergenceWarning : null,
        };
    }

    private DampingState StateAfter(DampedStep step, int rejections) =>
        step.State with
        {
            Rejections = rejections,
            WasSmall = step.IsSmall,
            Phase = PhaseAfter(step),
            Untested = null,
        };
}
