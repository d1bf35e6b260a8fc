namespace Pilm.Minimisation;

/// <summary>
/// For a method with a line search: μ follows the length that the search took. It is for problems that
/// fold, in which long first steps lead into worse minima.
/// </summary>
internal sealed class AdaptiveDamping : IDampingRule
{
    // No share of the step helped, so the next must be of another order.
    private const double GrowthAfterRejection = 100;

    // A step that had to be cut to less than this was far too long.
    private const double ShortLength = 0.1;
    private const double GrowthAfterShortStep = 2;

    // Slow enough for local damping to catch the variables whose model fails on the way down.
    private const double FallAfterFullStep = 0.1;

    public bool Probes => true;

    public double AfterStep(double mu, double minMu, StepQuality quality) => Math.Max(minMu, mu * Factor(quality));

    private static double Factor(StepQuality quality)
    {
        if (quality.IsSmall)
            return DampingLimits.FallAfterSmallStep;
        if (quality.Length == 0)
            return GrowthAfterRejection;
        if (quality.Length < ShortLength || quality.InnerDiverged)
            return GrowthAfterShortStep;
        if (quality.Length < 1)
            return 1;

        return quality.IsLinear ? DampingLimits.FallIfLinear : FallAfterFullStep;
    }
}
