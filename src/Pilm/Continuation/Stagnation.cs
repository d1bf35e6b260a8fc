using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Continuation;

/// <summary>
/// Constraints that nearly depend on each other, like three lengths along a line, leave a stage a long flat tail.
/// The next update of the multipliers undoes whatever is gained there. A loss leaves one too, where a misplaced point
/// has only outliers to pull it.
/// </summary>
internal static class Stagnation
{
    // Long enough to span a run of rejected steps.
    private const int Window = 10;

    // An iteration that gains only so many tolerances, on average, is in that tail.
    private const int TolerancesPerIteration = 3;

    // Of the cost, over the whole window.
    private const double CreepingGain = 1e-4;

    /// <summary>
    /// Whether a step on a program's problem was taken, and changed no unknown by more than rounding. A trust region
    /// judges that itself.
    /// </summary>
    public static bool HasStoodStill(Problem problem, SolverState before, StepResult step) =>
        step.State is not RegionState
        && step.Summary.Length > 0
        && problem.General is { } sizes
        && sizes.AreClose(step.Iterate.X, before.X, Convergence.Rounding);

    /// <summary>Whether the last few iterations under a loss at its own scale gained next to nothing.</summary>
    public static bool CreepsUnderLoss(Problem problem, SolverState state) =>
        state.Stage.HasRealCost
        && Array.Exists(problem.Batches, batch => batch.Loss is not null)
        && GainOfWindow(state) <= CreepingGain * state.Fit.Cost;

    /// <summary>Whether the last few iterations of a constrained stage gained next to nothing.</summary>
    public static bool HasStagnated(Problem problem, SolverState state, double? givenTolerance)
    {
        if (state.Stage.Constraints is null)
            return false;
        double tolerance = Convergence.For(problem.Start.Length, givenTolerance).Tolerance;
        return GainOfWindow(state) <= TolerancesPerIteration * Window * tolerance * state.Fit.Cost;
    }

    // Null except at the end of a window.
    private static double? GainOfWindow(SolverState state) =>
        state.Iteration >= Window && state.Iteration % Window == 0
            ? Math.Abs(state.History[^Window].Cost - state.Fit.Cost)
            : null;
}
