using System.Diagnostics;
using Akka.Actor;
using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Actors;

/// <summary>
/// Carries a node's method messages to the other nodes. Those for one node travel together in frames, at the rate of
/// the link, so that a large Schur complement never floods the connection that the heartbeats share. Nothing is sent
/// twice: the probes notice a loss, and the next attempt begins with fresh queues.
/// </summary>
internal sealed class FlowController : ReceiveActor, IWithTimers
{
    public const string Name = "flow-control";

    // A frame that is not confirmed within this time has been lost, and what waits behind it only takes memory.
    private static readonly TimeSpan ForgetAfter = TimeSpan.FromMinutes(2);

    private readonly NodeContext _node;
    private readonly IPlacement _placement;
    private readonly Address _address;
    private readonly Dictionary<Address, Outbox> _outboxes = [];
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private bool _isFlushDue;

    /// <param name="node">The process.</param>
    /// <param name="region">Answers for the workers that are not loaded here.</param>
    /// <param name="placement">Finds the other nodes.</param>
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
        Address? destination = message is Deliver ? _placement.AddressOf(message.Home) : Sender.Path.Address;
        if (destination is null)
            return;
        if (!_outboxes.TryGetValue(destination, out Outbox? outbox))
            _outboxes[destination] = outbox = new Outbox();
        outbox.Enqueue(message, Sender);
        FlushSoon();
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
        foreach (var (destination, outbox) in _outboxes)
        {
            foreach (var (messages, coordinator) in outbox.TakeFrames(_clock.Elapsed))
                ControllerAt(destination).Tell(new Frame(messages[0].Attempt, _address, messages), coordinator);
        }
    }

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
        _outboxes.GetValueOrDefault(receipt.By)?.Confirm(receipt.Attempt, _clock.Elapsed);
        FlushSoon();
    }

    private void ForgetIdleRuns()
    {
        foreach (var (destination, outbox) in _outboxes)
        {
            outbox.ForgetIdleRuns();
            if (outbox.IsEmpty)
                _outboxes.Remove(destination);
        }
    }

    private sealed record Flush;

    private sealed record Sweep;
}
