namespace Pilm.Strategies.ParallelLm;

/// <summary>How the blocks' solves are joined into one step. Runs store these by name.</summary>
internal enum InnerSolver
{
    Cg,
    FixedPoint,

    /// <summary>Exact elimination, by Helmert blocking.</summary>
    Direct,
}

/// <summary>How μ is chosen. Runs store these by name.</summary>
internal enum MuRule
{
    /// <summary>From the weights, falling after good steps, with extra damping for single variables.</summary>
    Adaptive,

    /// <summary>From 10⁵, halved after a step longer than a half and doubled otherwise.</summary>
    Paper,

    /// <summary>C · ‖B‖, under which the paper proves global convergence.</summary>
    Coupling,

    /// <summary>c · ‖g‖^δ, under which it proves fast local convergence.</summary>
    Gradient,
}

/// <summary>What the user has chosen. The preset and the problem decide whatever is null.</summary>
internal sealed record PilmOptions
{
    public int? Blocks { get; init; }

    public int? Overlap { get; init; }

    public InnerSolver? Inner { get; init; }

    /// <summary>For the fixed-point iteration.</summary>
    public CutRule? Cut { get; init; }

    public MuRule? MuRule { get; init; }

    public double? MuFactor { get; init; }

    public double? MuExponent { get; init; }
}
