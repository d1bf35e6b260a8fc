using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Strategies.ParallelLm;

/// <summary>The rounds of an inner iteration.</summary>
internal static class SchwarzMessages
{
    public static void Register(Codec codec)
    {
        codec.AddMessage("schwarz.factorise", FactoriseBlock.Read);
        codec.AddReply<Factorised>("schwarz.factorised");
        codec.AddMessage("schwarz.advance", AdvanceBlock.Read);
        codec.AddReply<InnerProducts>("schwarz.products");
        codec.AddMessage("schwarz.boundary", BoundaryValues.Read);
    }
}

/// <summary>Linearise, factorise with this damping, precondition the gradient, and multiply by the matrix.</summary>
internal sealed record FactoriseBlock(BlockDamping Damping) : IRequest<Reply<Factorised>>
{
    public static FactoriseBlock Read(BinaryReader reader) => new(BlockDamping.Read(reader));

    public void Write(BinaryWriter writer) => Damping.Write(writer);
}

/// <summary>The products mean nothing unless every block is positive definite.</summary>
internal readonly record struct Factorised(bool IsPositiveDefinite, InnerProducts Products);

/// <summary>Update the step, precondition the new linear residual, and multiply by the matrix.</summary>
internal sealed record AdvanceBlock(StepUpdate Update) : IRequest<Reply<InnerProducts>>
{
    public static AdvanceBlock Read(BinaryReader reader) => new(reader.ReadValue<StepUpdate>());

    public void Write(BinaryWriter writer) => writer.WriteValue(Update);
}
