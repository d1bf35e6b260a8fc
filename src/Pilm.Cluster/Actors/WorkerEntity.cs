using Akka.Actor;
using Pilm.Blocks;

namespace Pilm.Cluster.Actors;

/// <summary>Holds one block or agent of one run. It keeps nothing that the store and the next attempt cannot give back.</summary>
internal sealed class WorkerEntity : ReceiveActor, IPeers
{
    // Only a master that died for good leaves a worker without a release.
    private static readonly TimeSpan Abandoned = TimeSpan.FromMinutes(10);

    private readonly Workplace _workplace;
    private readonly Func<IActorRef> _region;
    private readonly PacketParts _parts = new();
    private IActorRef _master = ActorRefs.Nobody;
    private Attempt _attempt = new("", 0, 0);
    private IWorker? _worker;
    private int _index;
    private long _handled;

    public WorkerEntity(Workplace workplace, Func<IActorRef> region)
    {
        (_workplace, _region) = (workplace, region);
        SetReceiveTimeout(Abandoned);
        Receive<IForWorker>(message => message.Attempt.Number < _attempt.Number, _ => { });
        Receive<PacketPart>(Handle);
        Receive<Probe>(probe =>
            Sender.Tell(
                Holds(probe.Attempt)
                    ? new Alive(probe.Attempt, probe.Worker, probe.Wave, _handled)
                    : new Lost(probe.Attempt, probe.Worker)
            )
        );
        Receive<Release>(_ => Context.Stop(Self));
        Receive<ReceiveTimeout>(_ => Context.Stop(Self));
    }

    public static Props Props(Workplace workplace, Func<IActorRef> region) =>
        Akka.Actor.Props.Create(() => new WorkerEntity(workplace, region)).WithDispatcher("pilm.compute-dispatcher");

    public static string IdOf(IForWorker message) => $"{message.Attempt.Run}-{message.Worker}";

    public void Send(int worker, Packet packet)
    {
        foreach (PacketPart part in PacketParts.Split(_attempt, _index, worker, opening: false, packet))
            (worker == PacketPart.Master ? _master : _region()).Tell(part, _master);
    }

    protected override void PostStop() => Hold(null);

    private bool Holds(Attempt attempt) => attempt == _attempt && _worker is not null;

    // Workers pass the master on as the sender of their own messages, so a fault can always be reported.
    private void Handle(PacketPart part)
    {
        try
        {
            if (part is { Opening: true, Index: 0 })
                Open(part);
            if (!Holds(part.Attempt))
            {
                Sender.Tell(new Lost(part.Attempt, part.Worker));
                return;
            }
            _handled++;
            if (_parts.Join(part) is { } request && _worker!.Handle(request, this) is { } answer)
                Send(PacketPart.Master, answer);
        }
        catch (Exception error)
        {
            Hold(null);
            Sender.Tell(
                error is StoreUnavailableException
                    ? new Lost(part.Attempt, part.Worker)
                    : new Broken(part.Attempt, part.Worker, _workplace.Label + error.Message)
            );
        }
    }

    private void Open(PacketPart part)
    {
        if (part.Attempt.Team != _attempt.Team)
            Hold(null);
        (_attempt, _index, _master, _handled) = (part.Attempt, part.Worker, Sender, 0);
        _parts.Clear();
        if (_worker is null)
            Hold(_workplace.Shelf.Take(_attempt.Run, _attempt.Team, _index)?.Create());
    }

    private void Hold(IWorker? worker)
    {
        _workplace.CountWorkers((worker is null ? 0 : 1) - (_worker is null ? 0 : 1));
        _worker = worker;
    }
}
