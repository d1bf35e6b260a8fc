using Akka.Actor;
using Google.Protobuf;

namespace Pilm.Cluster.Wire;

/// <summary>
/// The messages to and from workers, as Protobuf. A method's own message lies inside, as its codec wrote it.
/// </summary>
internal static class WorkerMessageFormat
{
    /// <summary>Alone, as a shard region forwards it to a worker that was not where it was expected.</summary>
    public static byte[] Write(Deliver delivery)
    {
        Proto.Envelope envelope = Envelope(delivery);
        envelope.Attempt = ToProto(delivery.Attempt);
        return Counted(envelope);
    }

    public static byte[] Write(Frame frame) =>
        Counted(
            new Proto.Frame
            {
                Attempt = ToProto(frame.Attempt),
                Address = frame.Origin.ToString(),
                Envelopes = { frame.Messages.Select(Envelope) },
            }
        );

    public static byte[] Write(FrameReceived receipt) =>
        new Proto.Frame { Attempt = ToProto(receipt.Attempt), Address = receipt.By.ToString() }.ToByteArray();

    /// <summary>A signal that says no more than its type does.</summary>
    public static byte[] Write(Attempt attempt, int worker) =>
        new Proto.Signal { Attempt = ToProto(attempt), Worker = worker }.ToByteArray();

    public static byte[] Write(Probe probe) =>
        new Proto.Signal
        {
            Attempt = ToProto(probe.Attempt),
            Worker = probe.Worker,
            Wave = probe.Wave,
        }.ToByteArray();

    public static byte[] Write(Alive alive) =>
        new Proto.Signal
        {
            Attempt = ToProto(alive.Attempt),
            Worker = alive.Worker,
            Wave = alive.Wave,
            Handled = alive.Handled,
        }.ToByteArray();

    public static byte[] Write(Broken broken) =>
        new Proto.Signal
        {
            Attempt = ToProto(broken.Attempt),
            Worker = broken.Worker,
            Reason = broken.Reason,
        }.ToByteArray();

    public static Deliver ReadDeliver(byte[] bytes)
    {
        var envelope = Proto.Envelope.Parser.ParseFrom(bytes);
        return (Deliver)Unwrap(envelope, FromProto(envelope.Attempt));
    }

    public static Frame ReadFrame(byte[] bytes)
    {
        var frame = Proto.Frame.Parser.ParseFrom(bytes);
        Attempt attempt = FromProto(frame.Attempt);
        return new Frame(
            attempt,
            Address.Parse(frame.Address),
            [.. frame.Envelopes.Select(envelope => Unwrap(envelope, attempt))]
        );
    }

    public static FrameReceived ReadReceipt(byte[] bytes)
    {
        var receipt = Proto.Frame.Parser.ParseFrom(bytes);
        return new FrameReceived(FromProto(receipt.Attempt), Address.Parse(receipt.Address));
    }

    public static Open ReadOpen(byte[] bytes) =>
        ReadSignal(bytes, (attempt, signal) => new Open(attempt, signal.Worker));

    public static Opened ReadOpened(byte[] bytes) =>
        ReadSignal(bytes, (attempt, signal) => new Opened(attempt, signal.Worker));

    public static Probe ReadProbe(byte[] bytes) =>
        ReadSignal(bytes, (attempt, signal) => new Probe(attempt, signal.Worker, signal.Wave));

    public static Alive ReadAlive(byte[] bytes) =>
        ReadSignal(bytes, (attempt, signal) => new Alive(attempt, signal.Worker, signal.Wave, signal.Handled));

    public static Lost ReadLost(byte[] bytes) =>
        ReadSignal(bytes, (attempt, signal) => new Lost(attempt, signal.Worker));

    public static Broken ReadBroken(byte[] bytes) =>
        ReadSignal(bytes, (attempt, signal) => new Broken(attempt, signal.Worker, signal.Reason));

    public static Release ReadRelease(byte[] bytes) =>
        ReadSignal(bytes, (attempt, signal) => new Release(attempt, signal.Worker));

    private static Proto.Attempt ToProto(Attempt attempt) =>
        new()
        {
            Run = attempt.Run,
            Number = attempt.Number,
            Team = attempt.Team,
            TeamSize = attempt.TeamSize,
        };

    private static Attempt FromProto(Proto.Attempt attempt) =>
        new(attempt.Run, attempt.Number, attempt.Team, attempt.TeamSize);

    private static Proto.Envelope Envelope(ICarried carried)
    {
        var envelope = new Proto.Envelope { Worker = carried.Worker, IsReply = carried is Replied };
        if (carried.Message is Fragment fragment)
        {
            envelope.FragmentOffset = fragment.Offset;
            envelope.FragmentTotal = fragment.Total;
            envelope.Message = UnsafeByteOperations.UnsafeWrap(fragment.Bytes);
        }
        else
        {
            envelope.Message = UnsafeByteOperations.UnsafeWrap(WireCodec.Instance.Encode(carried.Message));
        }
        if (carried is Deliver { Peer: int peer })
            envelope.Peer = peer;
        return envelope;
    }

    private static ICarried Unwrap(Proto.Envelope envelope, Attempt attempt)
    {
        Distribution.IMessage message =
            envelope.FragmentTotal > 0
                ? new Fragment(envelope.FragmentOffset, envelope.FragmentTotal, envelope.Message.Memory)
                : WireCodec.Instance.Decode(new JoinedStream([envelope.Message.Memory]));
        if (envelope.IsReply)
            return new Replied(attempt, envelope.Worker, message);
        return new Deliver(attempt, envelope.Worker, envelope.HasPeer ? envelope.Peer : null, message);
    }

    private static byte[] Counted(IMessage message)
    {
        byte[] bytes = message.ToByteArray();
        WireTraffic.Count(bytes.Length);
        return bytes;
    }

    private static T ReadSignal<T>(byte[] bytes, Func<Attempt, Proto.Signal, T> create)
    {
        var signal = Proto.Signal.Parser.ParseFrom(bytes);
        return create(FromProto(signal.Attempt), signal);
    }
}
