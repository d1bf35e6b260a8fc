using MathNet.Numerics.Distributions;

namespace Pilm.Experiments.Simulation;

/// <summary>A mean over trials, with Student's 95 % confidence interval. For one trial its ends are NaN.</summary>
internal readonly record struct Mean(double Value, double Low, double High)
{
    private const double Confidence = 0.95;

    public bool HasInterval => double.IsFinite(Low) && double.IsFinite(High);

    /// <summary>Of a quantity that cannot be negative.</summary>
    public static Mean Of(IEnumerable<double> samples)
    {
        Mean mean = OfSigned(samples);
        return mean with { Low = Math.Max(0, mean.Low) };
    }

    public static Mean OfShare(IEnumerable<double> samples)
    {
        Mean mean = Of(samples);
        return mean with { High = Math.Min(1, mean.High) };
    }

    public static Mean OfSigned(IEnumerable<double> samples)
    {
        double[] all = [.. samples];
        double mean = all.Length == 0 ? double.NaN : all.Average();
        if (all.Length < 2)
            return new Mean(mean, double.NaN, double.NaN);

        int freedom = all.Length - 1;
        double variance = all.Sum(sample => (sample - mean) * (sample - mean)) / freedom;
        double quantile = StudentT.InvCDF(location: 0, scale: 1, freedom, (1 + Confidence) / 2);
        double halfWidth = quantile * Math.Sqrt(variance / all.Length);
        return new Mean(mean, mean - halfWidth, mean + halfWidth);
    }

    /// <summary>Turns a mean square into its root.</summary>
    public Mean Root() => new(Math.Sqrt(Value), Math.Sqrt(Low), Math.Sqrt(High));

    public bool Overlaps(Mean other) => Low <= other.High && other.Low <= High;
}
