using Google.Protobuf;

namespace Pilm.Cluster.Wire;

/// <summary>
/// The messages to and from workers, as Protobuf. A method's own message lies inside, as its codec wrote it.
/// </summary>
internal static class WorkerMessageFormat
{
    public static byte[] Write(Deliver delivery)
    {
        Proto.Envelope envelope = Envelope(delivery.Attempt, delivery.Worker, delivery.Message);
        envelope.OpensAttempt = delivery.OpensAttempt;
        if (delivery.Peer is int peer)
            envelope.Peer = peer;
        return Counted(envelope);
    }

    public static byte[] Write(Replied replied) => Counted(Envelope(replied.Attempt, replied.Worker, replied.Message));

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

    public static byte[] Write(Lost lost) =>
        new Proto.Signal { Attempt = ToProto(lost.Attempt), Worker = lost.Worker }.ToByteArray();

    public static byte[] Write(Broken broken) =>
        new Proto.Signal
        {
            Attempt = ToProto(broken.Attempt),
            Worker = broken.Worker,
            Reason = broken.Reason,
        }.ToByteArray();

    public static byte[] Write(Release release) =>
        new Proto.Signal { Attempt = ToProto(release.Attempt), Worker = release.Worker }.ToByteArray();

    public static Deliver ReadDeliver(byte[] bytes)
    {
        var envelope = Proto.Envelope.Parser.ParseFrom(bytes);
        int? peer = envelope.HasPeer ? envelope.Peer : null;
        return new Deliver(
            FromProto(envelope.Attempt),
            envelope.Worker,
            peer,
            envelope.OpensAttempt,
            MessageIn(envelope)
        );
    }

    public static Replied ReadReplied(byte[] bytes)
    {
        var envelope = Proto.Envelope.Parser.ParseFrom(bytes);
        return new Replied(FromProto(envelope.Attempt), envelope.Worker, MessageIn(envelope));
    }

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
        };

    private static Attempt FromProto(Proto.Attempt attempt) => new(attempt.Run, attempt.Number, attempt.Team);

    private static Proto.Envelope Envelope(Attempt attempt, int worker, Distribution.IMessage message) =>
        new()
        {
            Attempt = ToProto(attempt),
            Worker = worker,
            Message = UnsafeByteOperations.UnsafeWrap(WireCodec.Instance.Encode(message)),
        };

    private static Distribution.IMessage MessageIn(Proto.Envelope envelope) =>
        WireCodec.Instance.Decode(envelope.Message.ToByteArray());

    private static byte[] Counted(Proto.Envelope envelope)
    {
        byte[] bytes = envelope.ToByteArray();
        WireTraffic.Count(bytes.Length);
        return bytes;
    }

    private static T ReadSignal<T>(byte[] bytes, Func<Attempt, Proto.Signal, T> create)
    {
        var signal = Proto.Signal.Parser.ParseFrom(bytes);
        return create(FromProto(signal.Attempt), signal);
    }
}
