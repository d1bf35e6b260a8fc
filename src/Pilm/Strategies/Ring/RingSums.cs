namespace Pilm.Strategies.Ring;

/// <summary>What the sums are turned into. Gradient and Newton are the paper's baselines.</summary>
internal enum RingRule
{
    GaussNewton,
    Gradient,
    Newton,
}

/// <summary>The paper's (x, Q, q) for all targets, as a <see cref="TargetLayout"/> lays them out.</summary>
/// <param name="Rule">What they are for.</param>
/// <param name="X">The free unknowns.</param>
/// <param name="Gradients">q.</param>
/// <param name="Costs">One for each target.</param>
/// <param name="Matrices">Q; empty under the gradient rule.</param>
internal sealed record RingSums(RingRule Rule, double[] X, double[] Gradients, double[] Costs, double[] Matrices)
{
    /// <summary>The numbers in them.</summary>
    public int Scalars => X.Length + Gradients.Length + Costs.Length + Matrices.Length;

    /// <summary>Sums of no terms yet.</summary>
    public static RingSums At(double[] x, TargetLayout layout, RingRule rule) =>
        new(
            rule,
            x,
            new double[x.Length],
            new double[layout.Count],
            new double[rule == RingRule.Gradient ? 0 : layout.MatrixEntries]
        );

    /// <summary>A copy that may be added to.</summary>
    public RingSums Copy() => new(Rule, X, [.. Gradients], [.. Costs], [.. Matrices]);
}
