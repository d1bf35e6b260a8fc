using Pilm.Continuation;
using Pilm.Strategies;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Jobs;

/// <summary>When a run ends, other than by its method's own verdict.</summary>
/// <param name="settings">The run's.</param>
/// <param name="fixedCost">See <see cref="Job.FixedCost"/>.</param>
internal sealed class StoppingRules(RunSettings settings, double fixedCost)
{
    // A later stage starts near its solution.
    private const int IterationsPerLaterStage = 200;

    private readonly int _firstStageIterations = StrategyList.Create(settings).DefaultIterationLimit;
    private readonly StopRule _rule = settings.StopRule;

    /// <summary>The cost at which this stage may end the run.</summary>
    public double? TargetCostOf(Stage stage) => stage.HasRealCost ? settings.TargetCost - fixedCost : null;

    public Status StatusOf(SolverState state, bool isCancelled)
    {
        bool fitCounts = state.Method is not null && state.Stage.HasRealCost;
        int iterationLimit = settings.MaxIterations
            ?? _firstStageIterations + IterationsPerLaterStage * state.Stage.Number;

        if (state.Status == Status.Failed)
            return Status.Failed;
        // A fit that is good enough is reported even if the method has converged too.
        if (fitCounts && _rule == StopRule.Sigma && SigmaRule.IsMet(state.Fit))
            return Status.TargetReached;
        if (state.Status == Status.Converged)
            return Status.Converged;
        if (fitCounts && state.Fit.Cost <= TargetCostOf(state.Stage))
            return Status.TargetReached;
        if (state.Iteration >= iterationLimit)
            return Status.IterationLimit;
        return Interruption(state.Seconds, isCancelled) ?? Status.Running;
    }

    public Status? Interruption(double seconds, bool isCancelled) =>
        seconds >= settings.TimeLimitSeconds ? Status.TimeLimit
        : isCancelled ? Status.Cancelled
        : null;
}
