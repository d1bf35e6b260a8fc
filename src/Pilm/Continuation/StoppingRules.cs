using Pilm.Model;

namespace Pilm.Continuation;

/// <summary>When a run ends, other than by its method's own verdict.</summary>
/// <param name="FirstStageIterations">The limit where <see cref="MaxIterations"/> sets none.</param>
internal sealed record StoppingRules(int FirstStageIterations)
{
    // A later stage starts near its solution.
    private const int IterationsPerLaterStage = 200;

    /// <summary>Null to suit the problem's size.</summary>
    public double? Tolerance { get; init; }

    /// <summary>A fit that is good enough. Meeting it is reported even if the method has converged too.</summary>
    public Predicate<Fit>? Goal { get; init; }

    public double? TargetCost { get; init; }

    public int? MaxIterations { get; init; }

    public double? TimeLimitSeconds { get; init; }

    /// <summary>The cost at which this stage may end the run.</summary>
    public double? TargetCostOf(Stage stage) => stage.HasRealCost ? TargetCost : null;

    public Status StatusOf(SolverState state, bool isCancelled)
    {
        bool fitCounts = state.Method is not null && state.Stage.HasRealCost;
        int iterationLimit = MaxIterations ?? FirstStageIterations + IterationsPerLaterStage * state.Stage.Number;

        if (state.Status == Status.Failed)
            return Status.Failed;
        if (fitCounts && Goal is not null && Goal(state.Fit))
            return Status.TargetReached;
        if (state.Status == Status.Converged)
            return Status.Converged;
        if (fitCounts && state.Fit.Cost <= TargetCost)
            return Status.TargetReached;
        if (state.Iteration >= iterationLimit)
            return Status.IterationLimit;
        return Interruption(state.Seconds, isCancelled) ?? Status.Running;
    }

    public Status? Interruption(double seconds, bool isCancelled) =>
        seconds >= TimeLimitSeconds ? Status.TimeLimit
        : isCancelled ? Status.Cancelled
        : null;
}
