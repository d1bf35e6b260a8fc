using System.Diagnostics;
using Akka.Actor;
using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Actors;

/// <summary>Where a cluster's workers are meant to live. The shard region has the last word.</summary>
internal interface IPlacement
{
    /// <summary>The nodes as they stand, in the order in which they are dealt workers.</summary>
    Address[] Nodes();
}

/// <summary>
/// Carries a node's method messages to the other nodes. Those for one node travel together in frames, at the rate of
/// the link, so that a large Schur complement never floods the connection that the heartbeats share. Nothing is sent
/// twice: the probes notice a loss, and the next attempt begins with fresh queues.
/// </summary>
internal sealed class FlowController : ReceiveActor, IWithTimers
{
    public const string Name = "flow-control";

    // Long enough that a run which sent nothing in between has ended, or at least has nothing on the way.
    private static readonly TimeSpan ForgetAfter = TimeSpan.FromMinutes(10);

    private readonly NodeContext _node;
    private readonly IPlacement _placement;
    private readonly Address _address;
    private readonly Dictionary<string, RunTraffic> _runs = [];
    private readonly Dictionary<Address, SendWindow> _windows = [];
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private bool _isFlushDue;

    /// <param name="node">The process.</param>
    /// <param name="region">Finds the workers, wherever they really are.</param>
    /// <param name="placement">Says where to look first.</param>
    /// <param name="address">This node's.</param>
    public FlowController(NodeContext node, IActorRef region, IPlacement placement, Address address)
    {
        _node = node;
        _placement = placement;
        _address = address;
        Receive<ICarried>(Enqueue);
        Receive<Flush>(_ => SendFrames());
        Receive<Frame>(frame => Unpack(frame, region));
        Receive<FrameReceived>(Confirm);
        Receive<Sweep>(_ => ForgetIdleRuns());
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart() => Timers.StartPeriodicTimer(nameof(Sweep), new Sweep(), ForgetAfter);

    private static ActorSelection ControllerAt(Address node) =>
        Context.ActorSelection(new RootActorPath(node) / "user" / Name);

    // The sender is always the attempt's coordinator.
    private void Enqueue(ICarried message)
    {
        if (TrafficOf(message.Attempt) is not { } traffic)
            return;
        Address destination =
            message is Deliver
                ? traffic.Nodes[Shards.NodeOf(Shards.Of(message.Attempt, message.Worker), traffic.Nodes.Length)]
                : Sender.Path.Address;
        if (!traffic.Queues.TryGetValue(destination, out PeerQueue? queue))
            traffic.Queues[destination] = queue = new PeerQueue(WindowTo(destination));
        queue.Enqueue(message);
        FlushSoon();
    }

    private SendWindow WindowTo(Address destination)
    {
        if (!_windows.TryGetValue(destination, out SendWindow? window))
            _windows[destination] = window = new SendWindow();
        return window;
    }

    // Null for an attempt that has been given up. The nodes stay as first seen, so that messages keep their order.
    private RunTraffic? TrafficOf(Attempt attempt)
    {
        if (!_runs.TryGetValue(attempt.Run, out RunTraffic? traffic) || traffic.Attempt.Number < attempt.Number)
        {
            Address[] nodes = _placement.Nodes() is [_, ..] up ? up : [_address];
            _runs[attempt.Run] = traffic = new RunTraffic(attempt, Sender, nodes);
        }
        traffic.IsIdle = false;
        return traffic.Attempt == attempt ? traffic : null;
    }

    // Whatever is in the mailbox by now joins the same frames, and nothing waits for more.
    private void FlushSoon()
    {
        if (!_isFlushDue)
            Self.Tell(new Flush());
        _isFlushDue = true;
    }

    private void SendFrames()
    {
        _isFlushDue = false;
        foreach (RunTraffic traffic in _runs.Values)
        {
            foreach (var (destination, queue) in traffic.Queues)
            {
                int queuesInUse = QueuesInUseTo(destination);
                while (queue.NextFrame(_clock.Elapsed, queuesInUse) is { } messages)
                    ControllerAt(destination).Tell(new Frame(traffic.Attempt, _address, messages), traffic.Coordinator);
            }
        }
    }

    private int QueuesInUseTo(Address destination) =>
        _runs.Values.Count(traffic => traffic.Queues.GetValueOrDefault(destination) is { IsInUse: true });

    private void Unpack(Frame frame, IActorRef region)
    {
        foreach (ICarried message in frame.Messages)
        {
            IActorRef receiver =
                message is Deliver ? _node.Workers.Find(frame.Attempt, message.Worker) ?? region : Sender;
            receiver.Tell(message, Sender);
        }
        ControllerAt(frame.Origin).Tell(new FrameReceived(frame.Attempt, _address), ActorRefs.NoSender);
    }

    private void Confirm(FrameReceived receipt)
    {
        RunTraffic? traffic = _runs.GetValueOrDefault(receipt.Attempt.Run);
        if (traffic?.Attempt != receipt.Attempt || !traffic.Queues.TryGetValue(receipt.By, out PeerQueue? queue))
            return;
        traffic.IsIdle = false;
        queue.Confirm(_clock.Elapsed);
        FlushSoon();
    }

    private void ForgetIdleRuns()
    {
        foreach (var (run, traffic) in _runs)
        {
            if (traffic.IsIdle)
                _runs.Remove(run);
            traffic.IsIdle = true;
        }
        if (_runs.Count == 0)
            _windows.Clear();
    }

    private sealed record RunTraffic(Attempt Attempt, IActorRef Coordinator, Address[] Nodes)
    {
        public Dictionary<Address, PeerQueue> Queues { get; } = [];

        public bool IsIdle { get; set; }
    }

    private sealed record Flush;

    private sealed record Sweep;
}
