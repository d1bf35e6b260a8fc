using Pilm.Distribution;
using Pilm.Linear;

namespace Pilm.Strategies.ParallelLm;

/// <summary>The rounds of an inner iteration.</summary>
internal static class SchwarzMessages
{
    public static void Register(Codec codec) =>
        codec.Add(
            typeof(FactoriseBlock),
            typeof(Reply<Factorised>),
            typeof(AdvanceBlock),
            typeof(Reply<InnerProducts>),
            typeof(BoundaryValues)
        );
}

/// <summary>Linearise, factorise with this damping, precondition the gradient, and multiply by the matrix.</summary>
internal sealed record FactoriseBlock(BlockDamping Damping) : IRequest<Reply<Factorised>>;

/// <summary>The products mean nothing unless every block is positive definite.</summary>
internal readonly record struct Factorised(bool IsPositiveDefinite, InnerProducts Products);

/// <summary>Update the step, precondition the new linear residual, and multiply by the matrix.</summary>
internal sealed record AdvanceBlock(StepUpdate Update) : IRequest<Reply<InnerProducts>>;
