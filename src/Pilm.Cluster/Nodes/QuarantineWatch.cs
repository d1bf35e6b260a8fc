using Akka.Actor;
using Akka.Remote;

namespace Pilm.Cluster.Nodes;

/// <summary>
/// Downs this node once a member refuses it for good. That is all that a node is told when it wakes from a freeze in
/// which it was removed, and it would otherwise pass for a member until its own split-brain resolver gave up.
/// </summary>
internal sealed class QuarantineWatch : ReceiveActor
{
    private readonly Akka.Cluster.Cluster _cluster = Akka.Cluster.Cluster.Get(Context.System);

    public QuarantineWatch(Action<string> log)
    {
        Context.System.EventStream.Subscribe(Self, typeof(ThisActorSystemQuarantinedEvent));
        Receive<ThisActorSystemQuarantinedEvent>(refusal => GiveUp(refusal.RemoteAddress, log));
    }

    private void GiveUp(Address refuser, Action<string> log)
    {
        if (_cluster.IsTerminated || _cluster.State.Members.All(member => member.Address != refuser))
            return;
        log($"{Endpoint.Of(refuser)} has gone on without this node");
        _cluster.Down(_cluster.SelfAddress);
        Context.Stop(Self);
    }
}
