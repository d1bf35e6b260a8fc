using Pilm.Linear;

namespace Pilm.Minimisation;

/// <param name="Rejections">Steps in a row that were rejected.</param>
/// <param name="MinMu">The least damping that is of use and can be factorised.</param>
internal sealed record LevenbergMarquardtState(int Rejections, double MinMu) : IMethodState
{
    /// <summary>Set until the stage's first step, and so never in a checkpoint.</summary>
    public StartKind? PendingProbe { get; init; }

    /// <summary>The scale of μ, which the least damping follows from unless a factorisation has failed.</summary>
    public double UnitOfMu => MinMu / DampingLimits.Negligible;

    public static LevenbergMarquardtState Read(StoredState stored) =>
        stored.Numbers is [double growth, double minMu]
            ? new(Math.ILogB(growth) - 1, minMu)
            : throw StoredState.Foreign();

    public StoredState Store() => new(NielsenDamping.Growth(Rejections), MinMu);
}

/// <summary>Classical Levenberg-Marquardt: each iteration solves exactly, and takes all of its step or none.</summary>
internal sealed class LevenbergMarquardt(IExactSteps steps, IDampingRule damping, Convergence convergence)
    : Method<LevenbergMarquardtState>
{
    public override void Restore(Iterate at) => steps.SetValues(at.X);

    protected override LevenbergMarquardtState Read(StoredState stored) => LevenbergMarquardtState.Read(stored);

    protected override (Iterate, LevenbergMarquardtState) Start(Iterate at, StartKind kind)
    {
        Magnitudes start = steps.Measure();
        double unitOfMu = steps.Scale == DampingScale.Jacobi ? 1 : start.TypicalDiagonal;
        Iterate first = at with { Fit = start.Fit, Mu = DampingLimits.FirstMu(damping, start, kind) };
        var state = new LevenbergMarquardtState(Rejections: 0, MinMu: DampingLimits.Negligible * unitOfMu);
        return (first, state with { PendingProbe = damping.Probes ? kind : null });
    }

    protected override StepResult Step(Iterate current, LevenbergMarquardtState state, StepContext context)
    {
        if (state.PendingProbe is StartKind kind)
            return Probe(current, state with { PendingProbe = null }, kind);

        double mu = damping.BeforeStep(current.Mu, steps.Measure);
        if (!double.IsFinite(mu))
            return StepResult.NotFinite(current, state, new StepSummary(mu, 0, 0));
        return steps.Try(mu) is Trial trial ? Take(trial, current, state, mu) : AfterFailedSolve(current, state, mu);
    }

    // A step that folds is rejected however much it gains, and the run goes on with the rule's own first damping.
    private StepResult Probe(Iterate current, LevenbergMarquardtState state, StartKind kind)
    {
        double mu = UndampedProbe.Damping * state.UnitOfMu;
        if (
            steps.Try(mu) is Trial trial
            && UndampedProbe.Judge(current.Fit, trial, mayBeFar: kind == StartKind.Cold) != Terrain.Folding
        )
            return Take(trial, current, state, mu);
        return new StepResult(current, state, new StepSummary(mu, 0, 1)) { Traffic = steps.Traffic };
    }

    private StepResult Take(Trial trial, Iterate current, LevenbergMarquardtState state, double mu)
    {
        StepQuality quality = Judge(trial, current.Fit.Cost) with { EarlierRejections = state.Rejections };
        bool isAccepted = quality.Length > 0;
        Iterate next = isAccepted ? current with { X = steps.Accept(), Fit = trial.Fit } : current;
        next = next with { Mu = damping.AfterStep(mu, state.MinMu, quality) };
        state = state with { Rejections = isAccepted ? 0 : state.Rejections + 1 };
        return new StepResult(next, state, new StepSummary(mu, quality.Length, Inner: 1))
        {
            Termination = convergence.IsMet(trial, quality.Cost, mu, state.MinMu) ? Termination.Converged : null,
            Traffic = steps.Traffic,
        };
    }

    private StepResult AfterFailedSolve(Iterate current, LevenbergMarquardtState state, double mu)
    {
        double raised = DampingLimits.GrowthAfterFailure * mu;
        return new StepResult(current with { Mu = raised }, state with { MinMu = raised }, new StepSummary(mu, 0, 1))
        {
            Traffic = steps.Traffic,
        };
    }

    private StepQuality Judge(Trial trial, double cost)
    {
        bool isAccepted = trial.Fit.Cost < cost && trial.Step.PredictedReduction > 0;
        return new StepQuality(trial, cost, isAccepted ? 1 : 0, convergence.IsSmall(trial.Step, cost));
    }
}
