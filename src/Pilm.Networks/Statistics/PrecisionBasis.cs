using MathNet.Numerics.Distributions;

namespace Pilm.Networks.Statistics;

/// <summary>
/// How far a result's precision rests on the stated standard deviations, and how far on the sigma ratio. The ratio is
/// itself uncertain, so the factors for 95 % grow with the part that it plays.
/// </summary>
internal sealed class PrecisionBasis
{
    private const double Confidence = 0.95;

    // A smaller sigma ratio is rounding error.
    private const double PerfectFit = 1e-6;

    // Up to the first, a small sigma ratio may be luck. From the second it is believed, and in between more and more.
    private const double FewDegrees = 30;
    private const double EnoughDegrees = 40;

    // Beyond this one term of the series gives Student's t to six digits, and the exact inversion is slow.
    private const double ManyDegrees = 1000;

    // Of the estimate that the scale rests on. Infinite where the standard deviations are taken as known.
    private readonly double _degrees = double.PositiveInfinity;

    public PrecisionBasis(Adjustment adjustment, PrecisionScaling scaling)
    {
        if (adjustment.SigmaRatio is not double ratio)
            return;
        double trust = scaling switch
        {
            PrecisionScaling.Never => 0,
            PrecisionScaling.Always => 1,
            PrecisionScaling.UnlessFitIsPerfect => ratio > PerfectFit ? 1 : 0,
            PrecisionScaling.AsFarAsProven => ratio > PerfectFit ? TrustIn(ratio, adjustment) : 0,
        };
        IsAPriori = trust == 0;
        IsAPosteriori = trust == 1 || (trust > 0 && ratio > 1);
        Scale = IsAPosteriori ? ratio : Math.Pow(ratio, trust);

        // Variance components are estimates, whatever is done with the ratio that they leave.
        bool isEstimated = adjustment.Reweighting.Estimates > 0;
        _degrees = adjustment.Scatter.Degrees / (isEstimated ? 1 : trust);
    }

    /// <summary>Whether the standard deviations are the stated ones, propagated.</summary>
    public bool IsAPriori { get; } = true;

    /// <summary>Whether they are those times the sigma ratio.</summary>
    public bool IsAPosteriori { get; }

    /// <summary>The factor on the a priori standard deviations.</summary>
    public double Scale { get; } = 1;

    /// <summary>As the output files show it.</summary>
    public string Label =>
        IsAPriori ? "a-priori"
        : IsAPosteriori ? "a-posteriori"
        : "blended";

    /// <summary>From a standard ellipse to that of 95 %: the root of twice Fisher's F, or of chi-square.</summary>
    public double EllipseFactor()
    {
        double chiSquare = -2 * Math.Log(1 - Confidence);
        return _degrees > ManyDegrees
            ? Math.Sqrt(chiSquare * (1 + chiSquare / (2 * _degrees)))
            : Math.Sqrt(_degrees * (Math.Exp(chiSquare / _degrees) - 1));
    }

    /// <summary>From one standard deviation to half the interval of 95 %: Student's t, or the normal value.</summary>
    public double IntervalFactor()
    {
        const double Probability = (1 + Confidence) / 2;
        if (_degrees <= ManyDegrees)
            return StudentT.InvCDF(0, 1, _degrees, Probability);
        double normal = Normal.InvCDF(0, 1, Probability);
        return normal * (1 + (normal * normal + 1) / (4 * _degrees));
    }

    // From 0 to 1, without a jump: by the degrees of freedom, or by how near the global test is to failing high.
    private static double TrustIn(double ratio, Adjustment adjustment)
    {
        int degrees = adjustment.Scatter.Degrees;
        double byDegrees = (degrees - FewDegrees) / (EnoughDegrees - FewDegrees);
        double failingRatio = Math.Sqrt(adjustment.GlobalTest!.Upper / degrees);
        double byMisfit = (ratio - 1) / (failingRatio - 1);
        return Math.Clamp(Math.Max(byDegrees, byMisfit), 0, 1);
    }
}
