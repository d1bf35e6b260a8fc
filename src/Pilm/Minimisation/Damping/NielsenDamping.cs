namespace Pilm.Minimisation;

/// <summary>
/// Nielsen's rule: μ falls smoothly with the gain ratio, and grows ever faster while steps are rejected.
/// </summary>
internal class NielsenDamping(IDampedSteps steps, Convergence convergence) : LevenbergMarquardtRule(steps, convergence)
{
    // Nielsen's bound on the fall after one good step.
    private const double MinFactor = 1.0 / 3;

    // The textbook's choice for a good start, against the largest diagonal entry.
    private const double Tau = 1e-6;

    // Ceres's, against a typical one.
    private const double FirstBundleMu = 1e-4;

    /// <summary>
    /// Nothing holds a bundle's position, turn and scale, so it has no undamped step. Its far points drift outwards for
    /// ever without damping, so a small step also ends the run once μ is within the tolerance.
    /// </summary>
    public bool IsBundle { get; init; }

    protected override double FirstMu(Magnitudes start)
    {
        if (IsBundle)
            return FirstBundleMu * start.TypicalDiagonal;
        return start.LargestDiagonal > 0 ? Tau * start.LargestDiagonal : start.TypicalDiagonal;
    }

    protected override double MuAfterAccepted(DampedStep step) =>
        Times(step, Math.Max(MinFactor, 1 - Math.Pow(2 * step.GainRatio - 1, 3)));

    // ν starts at 2, and doubles with each rejection.
    protected override double MuAfterRejected(DampedStep step) => Times(step, Math.ScaleB(2, step.State.Rejections));

    protected override bool HasConverged(DampedStep step)
    {
        bool isSettled = IsBundle && step.Mu <= Convergence.Tolerance * step.State.TypicalDiagonal;
        return (isSettled && Convergence.IsSmall(step.Full.Step, step.Cost)) || base.HasConverged(step);
    }
}
