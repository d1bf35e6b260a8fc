using Pilm.Minimisation;

namespace Pilm.Continuation;

/// <summary>
/// Constraints that nearly depend on each other, like three lengths along a line, leave a stage a long flat tail.
/// The next update of the multipliers undoes whatever is gained there.
/// </summary>
internal static class Stagnation
{
    // Long enough to span a run of rejected steps.
    private const int Window = 10;

    // An iteration that gains only so many tolerances, on average, is in that tail.
    private const int TolerancesPerIteration = 3;

    /// <summary>Whether the last few iterations of a constrained stage gained next to nothing.</summary>
    public static bool HasStagnated(SolverState state, double? givenTolerance)
    {
        if (state.Stage.Constraints is null || state.Iteration < Window || state.Iteration % Window != 0)
            return false;
        double tolerance = Convergence.For(state.X.Length, givenTolerance).Tolerance;
        double change = Math.Abs(state.History[^Window].Cost - state.Fit.Cost);
        return change <= TolerancesPerIteration * Window * tolerance * state.Fit.Cost;
    }
}
