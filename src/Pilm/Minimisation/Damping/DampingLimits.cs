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

    /// <summary>Where the model is as good as exact, no care is needed.</summary>
    public const double FallIfLinear = 0.01;

    /// <summary>Near its solution a problem needs only this share of the first damping.</summary>
    public const double WarmStartShare = 1e-4;

    public static double FirstMu(IDampingRule rule, Magnitudes start, StartKind kind) =>
        kind == StartKind.Cold ? rule.Initial(start) : WarmStartShare * rule.Initial(start);
}
