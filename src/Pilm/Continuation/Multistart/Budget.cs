using Pilm.Model;

namespace Pilm.Continuation;

/// <summary>What a multistart may spend. It is counted and never timed, so that a result keeps its bytes.</summary>
/// <param name="Work">One iteration over one residual is a unit.</param>
/// <param name="ThrowIfStopped">Throws an <see cref="OperationCanceledException"/> once the run has to end.</param>
internal sealed record Budget(double Work, Action ThrowIfStopped)
{
    // A few tenths of a second, in which a small survey tries all its starts.
    private const double WorkOfAnyRun = 1e6;
    private const double ShareOfRun = 2;

    public static double WorkAfter(Problem problem, SolverState state) =>
        WorkOfAnyRun + ShareOfRun * problem.ResidualCount * state.Iteration;

    /// <summary>Whether another start may follow those that have taken so much work.</summary>
    public bool Allows(double spent)
    {
        ThrowIfStopped();
        return spent < Work;
    }
}
