using Pilm.Linear;

namespace Pilm.Minimisation;

/// <summary>
/// Nielsen's rule: μ falls smoothly with the gain ratio, and grows ever faster while steps are rejected.
/// </summary>
internal sealed class NielsenDamping(DampingScale scale) : IDampingRule
{
    /// <summary>The usual start for Marquardt's scaling, under which the diagonal is 1.</summary>
    public const double ScaledInitialMu = 1e-4;

    // Nielsen's bound on the fall after one good step.
    private const double MinFactor = 1.0 / 3;

    // The textbook's choice for a good start.
    private const double Tau = 1e-6;

    /// <summary>ν, which starts at 2 and doubles with each rejection.</summary>
    public static double Growth(int earlierRejections) => Math.ScaleB(2, earlierRejections);

    public static double Factor(StepQuality quality)
    {
        if (quality.IsSmall)
            return DampingLimits.FallAfterSmallStep;
        if (quality.Length == 0)
            return Growth(quality.EarlierRejections);
        return Math.Max(MinFactor, 1 - Math.Pow(2 * quality.GainRatio - 1, 3));
    }

    /// <summary>τ · max diag JᵀJ, unless the damping follows the diagonal.</summary>
    public double Initial(Magnitudes start)
    {
        if (scale == DampingScale.Jacobi)
            return ScaledInitialMu;
        return start.LargestDiagonal > 0 ? Tau * start.LargestDiagonal : start.TypicalDiagonal;
    }

    public double AfterStep(double mu, double minMu, StepQuality quality) => Math.Max(minMu, mu * Factor(quality));
}
