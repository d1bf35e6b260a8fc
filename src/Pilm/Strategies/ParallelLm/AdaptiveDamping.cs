using Pilm.Linear;
using Pilm.Minimisation;

namespace Pilm.Strategies.ParallelLm;

/// <summary>
/// PILM's default rule. It takes Gauss-Newton steps where the model agrees with the cost. Where the problem folds, μ
/// follows the length that the line search took, and the blocks damp single variables and relinearise around them.
/// </summary>
/// <param name="blocks">Where its steps are computed.</param>
/// <param name="convergence">The run's.</param>
/// <param name="hasChain">If so, corrected steps go first, and have the last word on convergence.</param>
/// <param name="triesDampedFirst">Spares a rough start the undamped step, if even the damped one folds.</param>
internal sealed class AdaptiveDamping(BlockSteps blocks, Convergence convergence, bool hasChain, bool triesDampedFirst)
    : LevenbergMarquardtRule(blocks, convergence)
{
    // Against a typical diagonal entry, after a first step that folded. Cadastres end in worse minima from half of it.
    private const double DampedStart = 1.0 / 8;

    // No share of the step helped, so the next must be of another order.
    private const double GrowthAfterRejection = 100;

    // A step that had to be cut to less than this was far too long.
    private const double ShortLength = 0.1;
    private const double GrowthAfterShortStep = 2;

    // Slow enough for local damping to catch the variables whose model fails on the way down.
    private const double FallAfterFullStep = 0.1;

    // A step that gains less than this share of the cost is in the tail, where only a few variables still move.
    private const double TailReduction = 0.01;

    // Above this share of a typical diagonal entry, μ is still keeping points from folding, however good the model.
    private const double SettledDamping = 1e-4;

    // Damping is needless if the model is as good as exact, or fair while the damping takes half of the step away.
    private const double FairModelError = 0.02;
    private const double HeldBackShare = 0.5;

    // Against a typical diagonal entry. The 255 levels then reach from negligible to ten million times that.
    private const double LocalDampingUnit = 1e-12;

    // Local damping must fall with μ at first. In the tail that would let the same points overshoot again and again.
    private const int EarlyFall = 12;
    private const int TailFall = 3;
    private const double TailMu = 1e-6;

    // The model error that makes a variable a seed, against one unknown's share of the gain that would end the run.
    private const double SeedError = 500;

    protected override DampedStep? Propose(Iterate at, DampingState state)
    {
        if (hasChain && state.Phase == Phase.GaussNewton)
            return Corrected(at, state) ?? Solve(at, state, at.Mu);
        DampedStep? step = state.Untested is null ? Solve(at, state, at.Mu) : FirstStep(at, state);
        if (!hasChain || step?.Termination is null)
            return step;
        return Corrected(at, step.State) ?? Solve(at, step.State, step.Mu);
    }

    protected override double MuAfterAccepted(DampedStep step)
    {
        if (step.IsTrusted)
            return Math.Min(step.From.Mu, Math.Max(step.State.MinMu, GaussNewtonMu * step.State.TypicalDiagonal));
        if (step.Length < ShortLength || step.InnerStop == InnerStop.Diverged)
            return MuAfter(step, GrowthAfterShortStep);
        if (step.Length < 1)
            return MuAfter(step, 1);
        return MuAfter(step, step.IsLinear ? FallIfLinear : FallAfterFullStep);
    }

    protected override double MuAfterRejected(DampedStep step) => MuAfter(step, GrowthAfterRejection);

    protected override Phase PhaseAfter(DampedStep step)
    {
        if (step.State.Phase == Phase.Damped)
            return IsDampingNeedless(step) ? Phase.GaussNewton : Phase.Damped;
        if (step.IsSmall || step.IsTrusted)
            return Phase.GaussNewton;

        // A poor prediction in the tail comes from the curvature of a few residuals, which local damping supplies.
        bool isPoorTail = step.Predicted < TailReduction * step.Cost && step.ModelError > GainRatios.Poor;
        return step.Length < ShortLength || isPoorTail ? Phase.Damped : Phase.GaussNewton;
    }

    protected override Trial? Try(Iterate at, DampingState state, double mu)
    {
        bool fallsFast = mu > TailMu * state.TypicalDiagonal || state.WasSmall;
        var local = new LocalDampingScale(LocalDampingUnit * state.TypicalDiagonal, fallsFast ? EarlyFall : TailFall);
        return blocks.Try(at, new BlockDamping(mu, state.Phase == Phase.Damped ? local : null));
    }

    // The blocks relinearise locally in the tail of the damped phase, unless the run may end here.
    protected override Iterate Accept(DampedStep step, StepContext context)
    {
        bool isTail = step.State.Phase == Phase.Damped && step.Cost - step.Reached.Cost < TailReduction * step.Cost;
        bool mayEnd = step.IsSmall || step.Reached.Cost <= context.TargetCost;
        double minModelError = SeedError * step.Cost / blocks.Unknowns * Convergence.Tolerance;
        bool relinearises = isTail && !mayEnd && minModelError > 0;
        return blocks.Accept(
            step.From,
            step.Reached,
            relinearises ? new RelinearisationRequest(step.Mu, minModelError) : null
        );
    }

    private static bool IsDampingNeedless(DampedStep step)
    {
        if (step.Length < 1 || step.Mu > SettledDamping * step.State.TypicalDiagonal)
            return false;
        bool isHeldBack = step.Full.Step.DampedSquares > HeldBackShare * -step.Full.Step.Slope;
        return step.ModelError <= (isHeldBack ? FairModelError : GainRatios.LinearError);
    }

    private DampedStep? FirstStep(Iterate at, DampingState state)
    {
        bool isCold = state.Untested == StartKind.Cold;
        double mu = isCold ? DampedStart * at.Mu : at.Mu;
        if (triesDampedFirst && isCold && Solve(at, state, mu) is { } damped && damped.Folds(mayBeFar: false))
            return damped;
        return TryGaussNewton(at, state with { Phase = Phase.GaussNewton }) ?? Solve(at, state, mu);
    }

    private DampedStep? Corrected(Iterate at, DampingState state) =>
        CorrectedSteps.From(at, state with { Phase = Phase.GaussNewton }, blocks, Convergence);

    // The factor is for the damped phase.
    private static double MuAfter(DampedStep step, double factor)
    {
        double typical = step.State.TypicalDiagonal;
        double damped = Times(step, factor);
        double least = Math.Max(step.State.MinMu, Math.Min(FallIfLinear * step.Mu, GaussNewtonMu * typical));
        if (step.State.Phase == Phase.Damped)
            return IsDampingNeedless(step) ? least : damped;
        if (step.IsSmall)
            return Math.Min(least, damped);
        return step.Length < ShortLength ? Math.Max(damped, step.MissedDamping(DampedStart * typical)) : least;
    }
}
