using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Strategies.Elimination;

namespace Pilm.Strategies.ParallelLm;

// What the nodes of a separator tree are asked besides what every block is, and what they tell each other.

/// <summary>Work out the step for this damping, and reply whether your pivots were positive.</summary>
internal sealed record SolveDamped(BlockDamping Damping) : IRequest<Reply<bool>>;

/// <summary>Factorise, and reply whether your pivots were positive.</summary>
/// <param name="Regularisation">Of all unknowns.</param>
/// <param name="Damping">Of your own ones, or empty.</param>
internal sealed record FactoriseNode(Regularisation Regularisation, double[] Damping) : IRequest<Reply<bool>>;

/// <summary>Reply with the gradient at your own variables, where you last factorised.</summary>
internal sealed record ReportGradient : IRequest<VectorReply>;

/// <summary>Solve with the last factor. The right-hand side and the reply are at your own variables.</summary>
internal sealed record SubstituteNode(double[] RightSide) : IRequest<VectorReply>;

/// <summary>
/// Down: the lower triangle of the inverse on your separator. The root's is empty, and begins the pass.
/// </summary>
internal sealed record SeparatorInverse(double[] Matrix) : IRequest<Done>;

/// <summary>Hand over what you have found in that pass.</summary>
internal sealed record ReportCofactors : IRequest<NodeCofactors>;

/// <summary>Of a node's own variables, its terms and its wanted pairs.</summary>
internal sealed record NodeCofactors(Cofactors Cofactors) : IMessage;

/// <summary>Up: what a subtree adds on its separator. Whatever the request in hand has no use for is empty.</summary>
internal sealed record SubtreeShare(int Sender, double[] RightSide, double[] Matrix)
    : SchurComplement(Sender, RightSide, Matrix)
{
    public double[] Gradient { get; init; } = [];

    /// <summary>Of JᵀJ.</summary>
    public double[] Diagonal { get; init; } = [];

    /// <summary>For each variable; see <see cref="LocalDamping"/>.</summary>
    public double[] MissedCurvature { get; init; } = [];
}
