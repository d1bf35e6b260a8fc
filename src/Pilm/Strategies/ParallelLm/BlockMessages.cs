using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.ParallelLm;

/// <summary>What the master and a block say to each other. Vectors follow the block's order of variables.</summary>
internal static class BlockMessages
{
    public static void Register(Codec codec)
    {
        codec.AddMessage("block.set-values", SetBlockValues.Read);
        codec.AddMessage("block.measure", _ => new MeasureBlock());
        codec.AddReply<Magnitudes>("block.magnitudes");
        codec.AddMessage("block.factorise", FactoriseBlock.Read);
        codec.AddMessage("block.factorised", BlockFactorised.Read);
        codec.AddMessage("block.multiply", MultiplyBlock.Read);
        codec.AddReply<InnerProducts>("block.products");
        codec.AddMessage("block.advance", AdvanceBlock.Read);
        codec.AddMessage("block.try", TryBlockStep.Read);
        codec.AddReply<Trial>("block.trial");
        codec.AddMessage("block.accept", AcceptBlockStep.Read);
        codec.AddMessage("block.accepted", BlockStepAccepted.Read);
        codec.AddMessage("block.set-shared", SetSharedValues.Read);
    }
}

/// <summary>Take these values and levels of local damping for all variables. No levels means none.</summary>
internal sealed record SetBlockValues(double[] Values, byte[] Levels) : IRequest<Done>
{
    public static SetBlockValues Read(BinaryReader reader) => new(reader.ReadArray<double>(), reader.ReadArray<byte>());

    public void Write(BinaryWriter writer)
    {
        writer.WriteArray<double>(Values);
        writer.WriteArray<byte>(Levels);
    }
}

/// <summary>Linearise, and report the size of the gradient and of the matrix.</summary>
internal sealed record MeasureBlock : IRequest<Reply<Magnitudes>>
{
    public void Write(BinaryWriter writer) { }
}

/// <summary>Linearise, factorise with this damping, and precondition the gradient.</summary>
/// <param name="Damping">The damping.</param>
/// <param name="SharedLevels">Of the shared variables, which their owners have set.</param>
internal sealed record FactoriseBlock(BlockDamping Damping, byte[] SharedLevels) : IRequest<BlockFactorised>
{
    public static FactoriseBlock Read(BinaryReader reader) =>
        new(new BlockDamping(reader.ReadDouble(), reader.ReadOptional<LocalDampingScale>()), reader.ReadArray<byte>());

    public void Write(BinaryWriter writer)
    {
        writer.Write(Damping.Mu);
        writer.WriteOptional(Damping.Local);
        writer.WriteArray<byte>(SharedLevels);
    }
}

/// <param name="IsPositiveDefinite">If not, there is no boundary.</param>
/// <param name="Boundary">The block's solution at the shared variables that it solves for.</param>
internal sealed record BlockFactorised(bool IsPositiveDefinite, double[] Boundary) : IMessage
{
    public static BlockFactorised Read(BinaryReader reader) => new(reader.ReadBoolean(), reader.ReadArray<double>());

    public void Write(BinaryWriter writer)
    {
        writer.Write(IsPositiveDefinite);
        writer.WriteArray<double>(Boundary);
    }
}

/// <summary>Take the sum of all blocks' solutions at the shared variables, and multiply by the matrix.</summary>
internal sealed record MultiplyBlock(double[] Boundary) : IRequest<Reply<InnerProducts>>
{
    public static MultiplyBlock Read(BinaryReader reader) => new(reader.ReadArray<double>());

    public void Write(BinaryWriter writer) => writer.WriteArray<double>(Boundary);
}

/// <summary>Update the step, precondition the new linear residual, and reply with that solution's boundary.</summary>
internal sealed record AdvanceBlock(StepUpdate Update) : IRequest<VectorReply>
{
    public static AdvanceBlock Read(BinaryReader reader) => new(reader.ReadValue<StepUpdate>());

    public void Write(BinaryWriter writer) => writer.WriteValue(Update);
}

/// <summary>Make the step's last update, and evaluate the cost at this share of it.</summary>
internal sealed record TryBlockStep(double Length, StepUpdate LastUpdate) : IRequest<Reply<Trial>>
{
    public static TryBlockStep Read(BinaryReader reader) => new(reader.ReadDouble(), reader.ReadValue<StepUpdate>());

    public void Write(BinaryWriter writer)
    {
        writer.Write(Length);
        writer.WriteValue(LastUpdate);
    }
}

/// <summary>Keep the point last tried, and iterate on a patch if one is asked for.</summary>
internal sealed record AcceptBlockStep(PatchRequest? Patch) : IRequest<BlockStepAccepted>
{
    public static AcceptBlockStep Read(BinaryReader reader) => new(reader.ReadOptional<PatchRequest>());

    public void Write(BinaryWriter writer) => writer.WriteOptional(Patch);
}

/// <param name="Values">Of the owned variables.</param>
/// <param name="Levels">Of their local damping; empty if there is none.</param>
/// <param name="PatchChange">By how much a patch changed the fit; null if the block had none.</param>
internal sealed record BlockStepAccepted(double[] Values, byte[] Levels, Fit? PatchChange) : IMessage
{
    public static BlockStepAccepted Read(BinaryReader reader) =>
        new(reader.ReadArray<double>(), reader.ReadArray<byte>(), reader.ReadOptional<Fit>());

    public void Write(BinaryWriter writer)
    {
        writer.WriteArray<double>(Values);
        writer.WriteArray<byte>(Levels);
        writer.WriteOptional(PatchChange);
    }
}

/// <summary>Take these values for the shared variables, some of which their owners' patches have moved.</summary>
internal sealed record SetSharedValues(double[] Values) : IRequest<Done>
{
    public static SetSharedValues Read(BinaryReader reader) => new(reader.ReadArray<double>());

    public void Write(BinaryWriter writer) => writer.WriteArray<double>(Values);
}
