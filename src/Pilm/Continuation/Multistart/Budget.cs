namespace Pilm.Continuation;

/// <summary>What a multistart may spend. It is counted and never timed, so that a result keeps its bytes.</summary>
/// <param name="Work">One iteration over one residual is a unit.</param>
/// <param name="ThrowIfStopped">Throws an <see cref="OperationCanceledException"/> once the run has to end.</param>
internal sealed record Budget(double Work, Action ThrowIfStopped)
{
    /// <summary>What it takes to derive one start and settle it.</summary>
    public const int IterationsPerTry = 48;

    // A few tenths of a second, in which a small survey tries all its starts.
    private const double WorkOfAnyRun = 1e6;
    private const double ShareOfRun = 2;

    /// <summary>In proportion to a run's work. One that is still to come is expected to take ten iterations.</summary>
    public static Budget Of(long residuals, Action throwIfStopped, int iterations = 10) =>
        new(WorkOfAnyRun + ShareOfRun * residuals * iterations, throwIfStopped);

    public int TriesOn(long residuals, int min, int max) =>
        (int)Math.Clamp(Work / IterationsPerTry / residuals, min, max);

    /// <summary>Whether another start may follow those that have taken so much work.</summary>
    public bool Allows(double spent)
    {
        ThrowIfStopped();
        return spent < Work;
    }
}
