using MathNet.Numerics.Distributions;

namespace Pilm.Networks.Statistics;

/// <summary>The two-sided chi-square test of the weighted sum of squared residuals.</summary>
internal sealed record GlobalTest(double Statistic, double Lower, double Upper, double Confidence)
{
    // Beyond this the Wilson-Hilferty formula is good to five digits, and the exact inversion is slow.
    private const int ManyDegrees = 1000;

    public bool Passed => Statistic >= Lower && Statistic <= Upper;

    public static GlobalTest Of(double squares, int degrees, double confidence) =>
        new(squares, Quantile(degrees, (1 - confidence) / 2), Quantile(degrees, (1 + confidence) / 2), confidence);

    public static double Quantile(int degrees, double share) =>
        degrees < ManyDegrees
            ? ChiSquared.InvCDF(degrees, share)
            : degrees
                * Math.Pow(
                    1 - 2.0 / (9.0 * degrees) + Normal.InvCDF(0, 1, share) * Math.Sqrt(2.0 / (9.0 * degrees)),
                    3
                );
}
