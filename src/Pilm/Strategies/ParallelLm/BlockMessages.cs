using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;

namespace Pilm.Strategies.ParallelLm;

/// <summary>What the master and any block say to each other. Vectors follow the block's order of variables.</summary>
internal static class BlockMessages
{
    public static void Register(Codec codec)
    {
        codec.AddMessage("block.set-values", SetBlockValues.Read);
        codec.AddMessage("block.measure", _ => new MeasureBlock());
        codec.AddReply<Magnitudes>("block.magnitudes");
        codec.AddMessage("block.try", TryBlockStep.Read);
        codec.AddReply<Trial>("block.trial");
        codec.AddMessage("block.accept", AcceptBlockStep.Read);
        codec.AddMessage("block.accepted", BlockStepAccepted.Read);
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

/// <summary>Keep the point last tried, and relinearise locally if that is asked for.</summary>
internal sealed record AcceptBlockStep(RelinearisationRequest? Local) : IRequest<BlockStepAccepted>
{
    public static AcceptBlockStep Read(BinaryReader reader) => new(reader.ReadOptional<RelinearisationRequest>());

    public void Write(BinaryWriter writer) => writer.WriteOptional(Local);
}

/// <param name="Values">Of the owned variables.</param>
/// <param name="Levels">Of their local damping; empty if there is none.</param>
/// <param name="LocalChange">By how much local iterations changed the fit.</param>
internal sealed record BlockStepAccepted(double[] Values, byte[] Levels, Fit LocalChange) : IMessage
{
    public static BlockStepAccepted Read(BinaryReader reader) =>
        new(reader.ReadArray<double>(), reader.ReadArray<byte>(), reader.ReadValue<Fit>());

    public void Write(BinaryWriter writer)
    {
        writer.WriteArray<double>(Values);
        writer.WriteArray<byte>(Levels);
        writer.WriteValue(LocalChange);
    }
}
