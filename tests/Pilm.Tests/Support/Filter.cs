using Akka.Actor;

namespace Pilm.Tests.Support;

/// <summary>Passes each message on through a function of it and its sender, which may change or drop it.</summary>
internal sealed class Filter : ReceiveActor
{
    public Filter(IActorRef next, Func<object, IActorRef, object?> change) =>
        ReceiveAny(message =>
        {
            if (change(message, Sender) is { } changed)
                next.Forward(changed);
        });

    public static Props Before(IActorRef next, Func<object, IActorRef, object?> change) =>
        Props.Create(() => new Filter(next, change));
}
