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
    private Attempt _attempt = new(Run: "", Number: 0, Team: 0, TeamSize: 0);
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
        Receive<Open>(open => Guarded(open, () => Load(open)));
        Receive<Deliver>(delivery => Guarded(delivery, () => Work(delivery)));
        Receive<Release>(_ => Passivate());
        Receive<ReceiveTimeout>(_ => Passivate());
    }

    public Crew? Crew => _node.Crew;

    public static Props Props(NodeContext node, Func<IActorRef> region) =>
        Akka.Actor.Props.Create(() => new WorkerEntity(node, region)).WithDispatcher("pilm.compute-dispatcher");

    /// <summary>Each team has entities of its own. The id ends with the shard, which is its node's.</summary>
    public static string IdOf(IForWorker message) =>
        $"{message.Attempt.Run}-{message.Attempt.Team}-{message.Worker}@{message.Home}";

    public void Send(int worker, IMessage message)
    {
        _node.OnPeerMessage?.Invoke();
        _node.Send(new Deliver(_attempt, worker, Peer: _index, message), _coordinator, _region());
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

    private void Guarded(IForWorker message, Action handle)
    {
        try
        {
            using Crew.Seat? seat = Crew?.TakeSeat();
            handle();
        }
        catch (StoreUnavailableException)
        {
            Unload();
            Sender.Tell(new Lost(message.Attempt, message.Worker));
        }
        catch (Exception error)
        {
            Unload();
            Sender.Tell(new Broken(message.Attempt, message.Worker, _node.Label + Failures.Describe(error)));
        }
    }

    private void Work(Deliver delivery)
    {
        if (!Holds(delivery.Attempt))
        {
            Sender.Tell(new Lost(delivery.Attempt, delivery.Worker));
            return;
        }
        _handled++;
        if (_reassembly.Take(delivery.Peer, delivery.Message) is not { } message)
            return;
        if ((message is StoreSlice request ? Store(request) : _worker!.Handle(message, this)) is { } reply)
            _node.Send(new Replied(_attempt, _index, reply), _coordinator);

        // A Schur complement that has been added is garbage.
        _node.OnGarbage?.Invoke();
    }

    private Reply<bool> Store(StoreSlice request)
    {
        var own = (SliceReply)_worker!.Handle(new ReportSlice(), this)!;
        return new Reply<bool>(_node.Teams!.TrySaveSlice(_attempt.Run, request.Generation, _index, own.Slice));
    }

    private void Load(Open open)
    {
        IWorker? held = TakeWorker();
        _attempt = open.Attempt;
        _index = open.Worker;
        _coordinator = Sender;
        _handled = 0;
        _reassembly.Clear();
        _node.Workers.ReleaseEarlierTeams(_attempt);

        _worker = held ?? _node.Blocks.LoadWorker(_attempt.Run, _attempt.Team, _index)?.Create();
        if (_worker is null)
        {
            Sender.Tell(new Lost(_attempt, _index));
            return;
        }
        _node.Workers.Add(_attempt, _index, Self);
        Sender.Tell(new Opened(_attempt, _index, _worker.MeasuredSize));
    }

    // A worker with a thread of its own must end it.
    private void Unload() => (TakeWorker() as IDisposable)?.Dispose();

    private IWorker? TakeWorker()
    {
        IWorker? held = _worker;
        if (held is not null)
            _node.Workers.Remove(_attempt, _index);
        _worker = null;
        return held;
    }

    // Stopping by itself would lose whatever the shard sends meanwhile, such as the next master's first message.
    private void Passivate()
    {
        Unload();
        Context.Parent.Tell(new Passivate(PoisonPill.Instance));
    }
}
