using Pilm.Model;

namespace Pilm.Distribution;

/// <summary>
/// What a coordinator and its workers send each other. Nobody changes its arrays once it is sent, and its reader
/// is registered with the <see cref="Codec"/>.
/// </summary>
internal interface IMessage
{
    void Write(BinaryWriter writer);
}

/// <summary>A message from the coordinator.</summary>
/// <typeparam name="TReply">What answers it.</typeparam>
internal interface IRequest<TReply> : IMessage
    where TReply : IMessage;

/// <summary>The reply to a request that asks for nothing.</summary>
internal sealed record Done : IMessage
{
    public void Write(BinaryWriter writer) { }
}

/// <summary>A reply that is only a vector.</summary>
internal sealed record VectorReply(double[] Values) : IMessage
{
    public static VectorReply Read(BinaryReader reader) => new(reader.ReadArray<double>());

    public void Write(BinaryWriter writer) => writer.WriteArray<double>(Values);
}

/// <summary>A reply that is only one value of a plain type.</summary>
internal sealed record Reply<T>(T Value) : IMessage
    where T : unmanaged
{
    public void Write(BinaryWriter writer) => writer.WriteValue(Value);
}
