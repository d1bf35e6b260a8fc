using Pilm.Distribution;
using Pilm.Linear;

namespace Pilm.Strategies.ParallelLm;

// The rounds of an inner iteration.

/// <summary>Linearise, factorise with this damping, precondition the gradient, and multiply by the matrix.</summary>
internal sealed record FactoriseBlock(BlockDamping Damping) : IRequest<Reply<Factorised>>;

/// <summary>The products mean nothing unless every block is positive definite.</summary>
internal readonly record struct Factorised(bool IsPositiveDefinite, InnerProducts Products);

/// <summary>Update the step, precondition the new linear residual, and multiply by the matrix.</summary>
internal sealed record AdvanceBlock(StepUpdate Update) : IRequest<Reply<InnerProducts>>;
