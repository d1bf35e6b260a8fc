namespace Pilm.Distribution;

/// <summary>
/// What a coordinator and its workers send each other. Nobody changes its arrays once it is sent. It is a record
/// that has a <see cref="MessageLayout"/>, and the <see cref="Codec"/> finds it by this interface.
/// </summary>
internal interface IMessage;

/// <summary>A message from the coordinator.</summary>
/// <typeparam name="TReply">What answers it.</typeparam>
internal interface IRequest<TReply> : IMessage
    where TReply : IMessage;

/// <summary>The reply to a request that asks for nothing.</summary>
internal sealed record Done : IMessage;

/// <summary>A reply that is only a vector.</summary>
internal sealed record VectorReply(double[] Values) : IMessage;

/// <summary>A reply that is only one value of a plain type.</summary>
internal sealed record Reply<T>(T Value) : IMessage
    where T : unmanaged;
