using MathNet.Numerics.Distributions;

namespace Pilm.Networks.Statistics;

/// <summary>The two-sided chi-square test of the weighted sum of squared residuals.</summary>
internal sealed record GlobalTest(double Statistic, double Lower, double Upper, double Confidence)
{
    // Beyond this the Wilson-Hilferty formula is good to five digits, and the exact inversion is slow.
    private const int ManyDegrees = 1000;

    public bool Passed => Statistic >= Lower && Statistic <= Upper;

    public static GlobalTest Of(double squares, int degrees, double confidence)
    {
        double lower = Quantile(degrees, (1 - confidence) / 2);
        double upper = Quantile(degrees, (1 + confidence) / 2);
        return new GlobalTest(squares, lower, upper, confidence);
    }

    public static double Quantile(int degrees, double probability)
    {
        if (degrees < ManyDegrees)
            return ChiSquared.InvCDF(degrees, probability);
        double variance = 2.0 / (9.0 * degrees);
        double cubeRoot = 1 - variance + Normal.InvCDF(0, 1, probability) * Math.Sqrt(variance);
        return degrees * Math.Pow(cubeRoot, 3);
    }
}
