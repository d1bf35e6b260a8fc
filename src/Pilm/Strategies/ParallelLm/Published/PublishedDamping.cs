using Pilm.Minimisation;

namespace Pilm.Strategies.ParallelLm;

/// <summary>The rule of the paper's experiments, with its numbers.</summary>
internal sealed class HalvingDamping : IDampingRule
{
    public const double MinMu = 1e-10;

    private const double MaxMu = 1e10;
    private const double InitialMu = 1e5;
    private const double GoodLength = 0.5;

    public double Floor => MinMu;

    public double Initial(Magnitudes start) => InitialMu;

    public double AfterStep(double mu, double minMu, StepQuality quality) =>
        Math.Clamp(quality.Length > GoodLength ? mu / 2 : 2 * mu, MinMu, MaxMu);
}

/// <summary>μ = C · ‖B‖ with C > 1, under which the paper proves global convergence.</summary>
internal sealed class CouplingDamping(double? factor) : IDampingRule
{
    // Each sweep then at least halves the linear residual.
    private const double DefaultFactor = 2;

    public double Floor => HalvingDamping.MinMu;

    public double BeforeStep(double carried, Func<Magnitudes> measure) =>
        Math.Max(Floor, (factor ?? DefaultFactor) * measure().Coupling);
}

/// <summary>μ = c · ‖g‖^δ, under which the paper proves fast local convergence.</summary>
internal sealed class GradientDamping(double? factor, double? exponent) : IDampingRule
{
    // The middle of the range that the proof allows.
    private const double DefaultExponent = 0.5;

    public double Floor => HalvingDamping.MinMu;

    public double BeforeStep(double carried, Func<Magnitudes> measure)
    {
        double power = Math.Pow(measure().GradientSquares, (exponent ?? DefaultExponent) / 2);
        return Math.Max(Floor, (factor ?? 1) * power);
    }
}
