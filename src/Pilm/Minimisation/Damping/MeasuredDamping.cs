namespace Pilm.Minimisation;

/// <summary>
/// Nielsen's rule, with strides where the measured agreement between model and cost allows them: to the Gauss-Newton
/// step at once, down after a step that was as good as linear, and up from next to no damping after one that failed.
/// </summary>
internal sealed class MeasuredDamping(IDampedSteps steps, Convergence convergence) : NielsenDamping(steps, convergence)
{
    // Nielsen's growth would take many rejections to get anywhere from below this multiple of the least damping.
    private const double UndampedMultiple = 1e4;

    // And a stride up ends here, at a ten-thousandth of the diagonal.
    private const double MaxStrideMultiple = 1e-4 / DampingState.Negligible;

    protected override double FirstMu(Magnitudes start) => IsBundle ? base.FirstMu(start) : start.TypicalDiagonal;

    protected override DampedStep? Propose(Iterate at, DampingState state) =>
        (IsBundle ? null : TryGaussNewton(at, state)) ?? base.Propose(at, state);

    protected override double MuAfterAccepted(DampedStep step) =>
        step.IsLinear ? Times(step, FallIfLinear) : base.MuAfterAccepted(step);

    protected override double MuAfterRejected(DampedStep step)
    {
        double minMu = step.State.MinMu;
        double next = base.MuAfterRejected(step);
        bool isUndamped = !step.IsSmall && step.Mu <= UndampedMultiple * minMu;
        return isUndamped ? Math.Max(next, step.MissedDamping(MaxStrideMultiple * minMu)) : next;
    }
}
