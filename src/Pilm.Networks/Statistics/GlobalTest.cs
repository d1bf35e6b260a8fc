using MathNet.Numerics.Distributions;

namespace Pilm.Networks;

/// <summary>The two-sided chi-square test of the weighted sum of squared residuals.</summary>
public sealed class GlobalTest
{
    // Beyond this the Wilson-Hilferty formula is good to five digits, and the exact inversion is slow.
    private const int ManyDegrees = 1000;

    internal GlobalTest(double squares, int degrees, double confidence)
    {
        Statistic = squares;
        Lower = Quantile(degrees, (1 - confidence) / 2);
        Upper = Quantile(degrees, (1 + confidence) / 2);
        Confidence = confidence;
    }

    /// <summary>The sum. Under a loss it is that of least squares without the outliers.</summary>
    public double Statistic { get; }

    /// <summary>The smallest sum that passes.</summary>
    public double Lower { get; }

    /// <summary>The largest sum that passes.</summary>
    public double Upper { get; }

    /// <summary>0.95, unless a gama-local file names another.</summary>
    public double Confidence { get; }

    /// <summary>Whether the residuals are as large as the standard deviations promise.</summary>
    public bool Passed => Statistic >= Lower && Statistic <= Upper;

    internal bool FailsHigh => Statistic > Upper;

    internal bool FailsLow => Statistic < Lower;

    internal static double Quantile(int degrees, double probability)
    {
        if (degrees < ManyDegrees)
            return ChiSquared.InvCDF(degrees, probability);
        double variance = 2.0 / (9.0 * degrees);
        double cubeRoot = 1 - variance + Normal.InvCDF(0, 1, probability) * Math.Sqrt(variance);
        return degrees * Math.Pow(cubeRoot, 3);
    }
}
