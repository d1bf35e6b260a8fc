namespace Pilm.Minimisation;

/// <summary>What holds for μ under every rule.</summary>
internal static class DampingLimits
{
    /// <summary>Damping this small, against a typical diagonal entry, is lost in rounding.</summary>
    public const double Negligible = 1e-15;

    /// <summary>A failed factorisation says nothing of how much is missing, so μ grows in strides.</summary>
    public const double GrowthAfterFailure = 100;

    /// <summary>A small step that did not end the run was held back by the damping alone, which can go fast.</summary>
    public const double FallAfterSmallStep = 1e-4;

    // Near its solution a problem is nearly linear.
    private const double WarmStartShare = 1e-4;

    public static double FirstMu(IDampingRule rule, Magnitudes start, StartKind kind) =>
        kind == StartKind.Cold ? rule.Initial(start) : WarmStartShare * rule.Initial(start);
}
