using Pilm.Linear;

namespace Pilm.Minimisation;

/// <summary>
/// Nielsen's rule: μ falls smoothly with the gain ratio, and grows ever faster while steps are rejected.
/// </summary>
internal sealed class NielsenDamping(Func<Magnitudes, double> initial) : IDampingRule
{
    // Nielsen's bound on the fall after one good step.
    private const double MinFactor = 1.0 / 3;

    // The usual start for Marquardt's scaling, under which the diagonal is 1.
    private const double ScaledInitialMu = 1e-4;

    /// <summary>Starts as high as a typical diagonal entry, or low where the damping follows the diagonal.</summary>
    public static NielsenDamping For(DampingScale scale) =>
        new(start => scale == DampingScale.Jacobi ? ScaledInitialMu : start.TypicalDiagonal);

    /// <summary>Starts at τ · max diag JᵀJ, with the τ that the textbook gives for a good start.</summary>
    public static NielsenDamping Textbook(DampingScale scale)
    {
        const double Tau = 1e-6;
        if (scale == DampingScale.Jacobi)
            return For(scale);
        return new(start => start.LargestDiagonal > 0 ? Tau * start.LargestDiagonal : start.TypicalDiagonal);
    }

    /// <summary>ν, which starts at 2 and doubles with each rejection.</summary>
    public static double Growth(int earlierRejections) => Math.ScaleB(2, earlierRejections);

    public double Initial(Magnitudes start) => initial(start);

    public double AfterStep(double mu, double minMu, StepQuality quality) => Math.Max(minMu, mu * Factor(quality));

    private static double Factor(StepQuality quality)
    {
        if (quality.IsSmall)
            return DampingLimits.FallAfterSmallStep;
        if (quality.Length == 0)
            return Growth(quality.EarlierRejections);
        return Math.Max(MinFactor, 1 - Math.Pow(2 * quality.GainRatio - 1, 3));
    }
}
