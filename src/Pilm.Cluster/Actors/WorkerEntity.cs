using Akka.Actor;
using Akka.Cluster.Sharding;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Distribution;

namespace Pilm.Cluster.Actors;

/// <summary>
/// Holds one block or agent of one run. It keeps nothing that the store and the next attempt cannot give back.
/// </summary>
internal sealed class WorkerEntity : ReceiveActor, IPeers
{
    // Only a master that died for good leaves a worker without a release.
    private static readonly TimeSpan AbandonedAfter = TimeSpan.FromMinutes(10);

    private readonly NodeContext _node;
    private readonly Func<IActorRef> _region;
    private readonly Reassembly _reassembly = new();
    private IActorRef _coordinator = ActorRefs.Nobody;
    private Attempt _attempt = new(Run: "", Number: 0, Team: 0);
    private IWorker? _worker;
    private int _index;
    private long _handled;

    public WorkerEntity(NodeContext node, Func<IActorRef> region)
    {
        _node = node;
        _region = region;
        SetReceiveTimeout(AbandonedAfter);

        // Even an earlier attempt's probe is answered: its master may not know yet that it has been replaced.
        Receive<Probe>(Answer);
        Receive<IForWorker>(message => message.Attempt.Number < _attempt.Number, _ => { });
        Receive<Deliver>(Handle);
        Receive<Release>(_ => Passivate());
        Receive<ReceiveTimeout>(_ => Passivate());
    }

    public static Props Props(NodeContext node, Func<IActorRef> region) =>
        Akka.Actor.Props.Create(() => new WorkerEntity(node, region)).WithDispatcher("pilm.compute-dispatcher");

    public static string IdOf(IForWorker message) => $"{message.Attempt.Run}-{message.Worker}";

    // The coordinator is passed on as the sender, so that a peer can always report a fault.
    public void Send(int worker, IMessage message)
    {
        foreach (IMessage frame in _node.Frame(message))
            _region().Tell(new Deliver(_attempt, worker, Peer: _index, OpensAttempt: false, frame), _coordinator);
    }

    protected override void PostStop() => Unload();

    private bool Holds(Attempt attempt) => attempt == _attempt && _worker is not null;

    private void Answer(Probe probe)
    {
        if (Holds(probe.Attempt))
            Sender.Tell(new Alive(probe.Attempt, probe.Worker, probe.Wave, _handled));
        else
            Sender.Tell(new Lost(probe.Attempt, probe.Worker));
    }

    private void Handle(Deliver delivery)
    {
        try
        {
            if (delivery.OpensAttempt)
                Open(delivery);
            if (Holds(delivery.Attempt))
                Work(delivery);
            else
                Sender.Tell(new Lost(delivery.Attempt, delivery.Worker));
        }
        catch (StoreUnavailableException)
        {
            Unload();
            Sender.Tell(new Lost(delivery.Attempt, delivery.Worker));
        }
        catch (Exception error)
        {
            Unload();
            Sender.Tell(new Broken(delivery.Attempt, delivery.Worker, _node.Label + error.Message));
        }
    }

    private void Work(Deliver delivery)
    {
        _handled++;
        if (_reassembly.Take(delivery.Peer, delivery.Message) is not { } message)
            return;
        if (_worker!.Handle(message, this) is not { } reply)
            return;
        foreach (IMessage frame in _node.Frame(reply))
            _coordinator.Tell(new Replied(_attempt, _index, frame));
    }

    private void Open(Deliver delivery)
    {
        if (delivery.Attempt.Team != _attempt.Team)
            Unload();
        _attempt = delivery.Attempt;
        _index = delivery.Worker;
        _coordinator = Sender;
        _handled = 0;
        _reassembly.Clear();
        if (_worker is not null)
            return;

        _worker = _node.Blocks.LoadWorker(_attempt.Run, _attempt.Team, _index)?.Create();
        if (_worker is not null)
            _node.WorkerLoaded();
    }

    private void Unload()
    {
        if (_worker is not null)
            _node.WorkerUnloaded();
        _worker = null;
    }

    // Stopping by itself would lose whatever the shard sends meanwhile, such as the next master's first message.
    private void Passivate()
    {
        Unload();
        Context.Parent.Tell(new Passivate(PoisonPill.Instance));
    }
}
