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
/// Carries a node's method messages to the other nodes. Those for one node travel together in frames, at the pace of
/// the link, so that a large Schur complement never floods the connection that the heartbeats share. Nothing is sent
/// twice: the probes notice a loss, and the next attempt begins with fresh lanes.
/// </summary>
internal sealed class Courier : ReceiveActor, IWithTimers
{
    public const string Name = "courier";

    // Long enough that a run which sent nothing in between has ended, or at least has nothing on the way.
    private static readonly TimeSpan ForgetAfter = TimeSpan.FromMinutes(10);

    private readonly NodeContext _node;
    private readonly IPlacement _placement;
    private readonly Address _address;
    private readonly Dictionary<string, RunTraffic> _runs = [];
    private readonly Dictionary<Address, LinkPace> _links = [];
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private bool _isFlushDue;

    /// <param name="node">The process.</param>
    /// <param name="region">Finds the workers, wherever they really are.</param>
    /// <param name="placement">Says where to look first.</param>
    /// <param name="address">This node's.</param>
    public Courier(NodeContext node, IActorRef region, IPlacement placement, Address address)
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

    private static ActorSelection CourierAt(Address node) =>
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
        if (!traffic.Lanes.TryGetValue(destination, out Lane? lane))
            traffic.Lanes[destination] = lane = new Lane(PaceOf(destination));
        lane.Enqueue(message);
        FlushSoon();
    }

    private LinkPace PaceOf(Address destination)
    {
        if (!_links.TryGetValue(destination, out LinkPace? pace))
            _links[destination] = pace = new LinkPace();
        return pace;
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
            foreach (var (destination, lane) in traffic.Lanes)
            {
                int lanesInUse = LanesInUseTo(destination);
                while (lane.NextFrame(_clock.Elapsed, lanesInUse) is { } messages)
                    CourierAt(destination).Tell(new Frame(traffic.Attempt, _address, messages), traffic.Coordinator);
            }
        }
    }

    private int LanesInUseTo(Address destination) =>
        _runs.Values.Count(traffic => traffic.Lanes.GetValueOrDefault(destination) is { IsInUse: true });

    private void Unpack(Frame frame, IActorRef region)
    {
        foreach (ICarried message in frame.Messages)
        {
            IActorRef receiver =
                message is Deliver ? _node.Workers.Find(frame.Attempt, message.Worker) ?? region : Sender;
            receiver.Tell(message, Sender);
        }
        CourierAt(frame.Origin).Tell(new FrameReceived(frame.Attempt, _address), ActorRefs.NoSender);
    }

    private void Confirm(FrameReceived receipt)
    {
        RunTraffic? traffic = _runs.GetValueOrDefault(receipt.Attempt.Run);
        if (traffic?.Attempt != receipt.Attempt || !traffic.Lanes.TryGetValue(receipt.By, out Lane? lane))
            return;
        traffic.IsIdle = false;
        lane.Confirm(_clock.Elapsed);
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
            _links.Clear();
    }

    private sealed record RunTraffic(Attempt Attempt, IActorRef Coordinator, Address[] Nodes)
    {
        public Dictionary<Address, Lane> Lanes { get; } = [];

        public bool IsIdle { get; set; }
    }

    private sealed record Flush;

    private sealed record Sweep;
}
