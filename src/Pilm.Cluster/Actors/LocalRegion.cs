using Akka.Actor;
using Akka.Cluster.Sharding;
using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Actors;

/// <summary>
/// Does for an embedded run what a shard region does for a cluster: it makes each worker when that is first addressed,
/// and holds back the messages for one that is passivating.
/// </summary>
internal sealed class LocalRegion : ReceiveActor
{
    private readonly NodeContext _node;
    private readonly Dictionary<string, IActorRef> _workers = [];
    private readonly Dictionary<IActorRef, List<(IForWorker Message, IActorRef Sender)>> _passivating = [];

    public LocalRegion(NodeContext node)
    {
        _node = node;
        Receive<IForWorker>(message => Route(message, Sender));
        Receive<Passivate>(passivate =>
        {
            if (_passivating.TryAdd(Sender, []))
                Sender.Tell(passivate.StopMessage);
        });
        Receive<Terminated>(stopped => Forget(stopped.ActorRef));
    }

    public static Props Props(NodeContext node) => Akka.Actor.Props.Create(() => new LocalRegion(node));

    private void Route(IForWorker message, IActorRef sender)
    {
        string id = WorkerEntity.IdOf(message);
        if (!_workers.TryGetValue(id, out IActorRef? worker))
        {
            IActorRef region = Self;
            worker = Context.Watch(Context.ActorOf(WorkerEntity.Props(_node, () => region), id));
            _workers.Add(id, worker);
        }

        if (_passivating.TryGetValue(worker, out var heldBack))
            heldBack.Add((message, sender));
        else
            worker.Tell(message, sender);
    }

    private void Forget(IActorRef worker)
    {
        _workers.Remove(worker.Path.Name);
        if (!_passivating.Remove(worker, out var heldBack))
            return;
        foreach (var (message, sender) in heldBack)
            Route(message, sender);
    }
}
