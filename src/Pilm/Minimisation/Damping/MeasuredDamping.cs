using Pilm.Linear;

namespace Pilm.Minimisation;

/// <summary>
/// Nielsen's rule, with strides where the measured agreement between model and cost allows them: down after a step that
/// was as good as linear, and up from next to no damping after one that failed.
/// </summary>
internal sealed record MeasuredDamping(DampingScale scale) : IDampingRule
{
    // Nielsen's growth would take many rejections to get anywhere from below this multiple of the least damping.
    private const double UndampedMultiple = 1e4;

    // And a stride up ends here, at a ten-thousandth of the diagonal.
    private const double MaxStrideMultiple = 1e-4 / DampingLimits.Negligible;

    public bool Probes { get; init; } = true;

    public double Initial(Magnitudes start) =>
        scale == DampingScale.Jacobi ? NielsenDamping.ScaledInitialMu : start.TypicalDiagonal;

    public double AfterStep(double mu, double minMu, StepQuality quality)
    {
        double next = mu * NielsenDamping.Factor(quality);
        if (quality.IsSmall)
            return Math.Max(minMu, next);
        if (quality.Length > 0)
            return Math.Max(minMu, quality.IsLinear ? DampingLimits.FallIfLinear * mu : next);
        return mu > UndampedMultiple * minMu
            ? next
            : Math.Max(next, quality.MissedDamping(mu, MaxStrideMultiple * minMu));
    }
}
