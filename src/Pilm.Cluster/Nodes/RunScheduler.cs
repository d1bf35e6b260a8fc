using Akka.Actor;
using Akka.Cluster;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Storage;

namespace Pilm.Cluster.Nodes;

/// <summary>The cluster singleton. It starts and stops masters, as its <see cref="RunPlanner"/> says.</summary>
internal sealed class RunScheduler : ReceiveActor, IWithTimers
{
    // Bounds the wait of a new run or a cancellation.
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(400);

    // The next master waits for the hand-over, and must not wait for a store that hangs.
    private static readonly TimeSpan HandOverWithin = TimeSpan.FromSeconds(2);

    private readonly Akka.Cluster.Cluster _cluster = Akka.Cluster.Cluster.Get(Context.System);
    private readonly NodeSettings _settings;
    private readonly RunStore _store;
    private readonly NodeContext _node;
    private readonly IActorRef _region;
    private readonly RunPlanner _planner;
    private readonly WaitLog _waits;
    private readonly Dictionary<IActorRef, ClusterRun> _masters = [];

    public RunScheduler(NodeSettings settings, RunStore store, NodeContext node, IActorRef region, Dealer dealer)
    {
        _settings = settings;
        _store = store;
        _node = node;
        _region = region;
        _planner = new RunPlanner(settings, store, dealer, node.Label);
        _waits = new WaitLog("the master", settings.Log);
        Receive<Poll>(_ => StartPlanning());
        Receive<Orders>(CarryOut);
        Receive<Akka.Actor.Status.Failure>(failure => WaitForStore(failure.Cause));
        Receive<RunEnded>(ended => NoteEnd(Sender, ended.Error));
        Receive<Terminated>(master =>
            NoteEnd(master.ActorRef, new InvalidOperationException("The run's master has crashed."))
        );
        Receive<ClusterEvent.MemberRemoved>(NoteRemoval);
        Receive<HandOver>(_ => StopInGoodOrder());
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart()
    {
        _node.IsMaster = true;
        _settings.Log("this node is the master");
        _cluster.Subscribe(Self, ClusterEvent.InitialStateAsEvents, typeof(ClusterEvent.MemberRemoved));
        Self.Tell(new Poll());
    }

    protected override void PostStop()
    {
        _node.IsMaster = false;
        _cluster.Unsubscribe(Self);
    }

    protected override SupervisorStrategy SupervisorStrategy() => Akka.Actor.SupervisorStrategy.StoppingStrategy;

    // Planning blocks, so it runs off the actor's thread.
    private void StartPlanning()
    {
        Endpoint[] unreachable = [.. _cluster.State.Unreachable.Select(Endpoint.Of)];
        ClusterRun[] active = [.. _masters.Values];
        Task.Run(() => _planner.Plan(active, unreachable)).PipeTo(Self);
    }

    private void WaitForStore(Exception failure)
    {
        _waits.Note(StoreFailure.WaitFor(failure));
        PollLater();
    }

    private void CarryOut(Orders orders)
    {
        _waits.Note(null);
        foreach (var (master, run) in _masters)
        {
            if (orders.Stop.Contains(run) && _masters.Remove(master))
                Context.Stop(master);
        }
        foreach (RunRecord record in orders.Start)
        {
            var run = new ClusterRun(record, _store, _settings);
            _masters.Add(Context.Watch(Context.ActorOf(RunMaster.Props(run, _node, _region))), run);
        }
        if (orders.MustStepDown)
        {
            _settings.Log("this node is too small to be the master of a run, and makes way for a larger one");
            _cluster.Leave(_cluster.SelfAddress);
        }
        PollLater();
    }

    // The singleton is also stopped when it loses its lease, and then the runs are another's already.
    private void StopInGoodOrder()
    {
        bool isLeaving = _cluster.SelfMember.Status is MemberStatus.Leaving or MemberStatus.Exiting;
        Task noted = isLeaving ? Threads.Start(_planner.HandOver) : Task.CompletedTask;
        noted
            .WaitAsync(HandOverWithin)
            .PipeTo(Self, success: () => PoisonPill.Instance, failure: _ => PoisonPill.Instance);
    }

    private void PollLater() => Timers.StartSingleTimer(nameof(Poll), new Poll(), PollInterval);

    // A master that has had its last word, or was told to stop, is no longer listed.
    private void NoteEnd(IActorRef master, Exception? error)
    {
        if (_masters.Remove(master, out ClusterRun? run) && error is not null)
            _planner.NoteError(run, error);
    }

    // A node that left in good order was not killed by any run.
    private void NoteRemoval(ClusterEvent.MemberRemoved removed)
    {
        if (removed.PreviousStatus != MemberStatus.Down)
            return;
        foreach (ClusterRun run in _masters.Values)
            run.Pulse.LostNode();
    }

    /// <summary>The singleton is to stop on this node.</summary>
    public sealed record HandOver;

    private sealed record Poll;
}
