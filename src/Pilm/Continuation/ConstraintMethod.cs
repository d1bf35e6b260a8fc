namespace Pilm;

/// <summary>How equality constraints are enforced.</summary>
public enum ConstraintMethod
{
    /// <summary>By Lagrange multipliers and a moderate penalty.</summary>
    AugmentedLagrangian,

    /// <summary>By a growing penalty alone.</summary>
    Penalty,
}
