using Akka.Actor;
using Google.Protobuf;

namespace Pilm.Cluster.Wire;

/// <summary>The nodes' messages as Protobuf. A method's own message lies inside, as its codec wrote it.</summary>
internal static class NodeMessageFormats
{
    public static WireFormat[] All { get; } =
    [
        WireFormat.Of("deliver.3", Write, ReadDeliver),
        WireFormat.Of("frame.2", Write, ReadFrame),
        WireFormat.Of("receipt.1", Write, ReadReceipt),
        WireFormat.Of("ask.1", _ => [], _ => new ReportRequest()),
        WireFormat.Of("report.1", Write, ReadReport),
        WireFormat.Of("ask-team.1", request => ToProto(request.Attempt).ToByteArray(), ReadTeamRequest),
        WireFormat.Of("team.1", held => new Proto.TeamHeld { Workers = { held.Workers } }.ToByteArray(), ReadTeam),
        Signal("open.1", (attempt, signal) => new Open(attempt, signal.Worker)),
        Signal("opened.1", (attempt, signal) => new Opened(attempt, signal.Worker, SizeIn(signal))),
        Signal("probe.1", (attempt, signal) => new Probe(attempt, signal.Worker, signal.Wave)),
        Signal("alive.1", (attempt, signal) => new Alive(attempt, signal.Worker, signal.Wave, signal.Handled)),
        Signal("lost.1", (attempt, signal) => new Lost(attempt, signal.Worker)),
        Signal("broken.1", (attempt, signal) => new Broken(attempt, signal.Worker, signal.Reason)),
        Signal("release.1", (attempt, signal) => new Release(attempt, signal.Worker)),
    ];

    /// <summary>Alone, as a shard region forwards it to a worker that was not where it was expected.</summary>
    private static byte[] Write(Deliver delivery)
    {
        Proto.Envelope envelope = Envelope(delivery);
        envelope.Attempt = ToProto(delivery.Attempt);
        return Counted(envelope);
    }

    private static byte[] Write(Frame frame) =>
        Counted(
            new Proto.Frame
            {
                Attempt = ToProto(frame.Attempt),
                Address = frame.Origin.ToString(),
                Envelopes = { frame.Messages.Select(Envelope) },
            }
        );

    private static byte[] Write(FrameReceived receipt) =>
        new Proto.Frame { Attempt = ToProto(receipt.Attempt), Address = receipt.By.ToString() }.ToByteArray();

    private static byte[] Write(NodeReport report) =>
        new Proto.NodeReport
        {
            Workers = report.Workers,
            Master = report.IsMaster,
            HasStore = report.HasStore,
            Trouble = report.Trouble,
        }.ToByteArray();

    private static byte[] WriteSignal(IAboutWorker message)
    {
        Proto.Signal signal = message switch
        {
            Opened { Size: { } size } => new() { Size = { size.Held, size.Solving, size.Inverting } },
            Probe probe => new() { Wave = probe.Wave },
            Alive alive => new() { Wave = alive.Wave, Handled = alive.Handled },
            Broken broken => new() { Reason = broken.Reason },
            _ => new(),
        };
        signal.Attempt = ToProto(message.Attempt);
        signal.Worker = message.Worker;
        return signal.ToByteArray();
    }

    private static Deliver ReadDeliver(byte[] bytes)
    {
        var envelope = Proto.Envelope.Parser.ParseFrom(bytes);
        return (Deliver)Unwrap(envelope, FromProto(envelope.Attempt));
    }

    private static Frame ReadFrame(byte[] bytes)
    {
        var frame = Proto.Frame.Parser.ParseFrom(bytes);
        Attempt attempt = FromProto(frame.Attempt);
        return new Frame(
            attempt,
            Address.Parse(frame.Address),
            [.. frame.Envelopes.Select(envelope => Unwrap(envelope, attempt))]
        );
    }

    private static FrameReceived ReadReceipt(byte[] bytes)
    {
        var receipt = Proto.Frame.Parser.ParseFrom(bytes);
        return new FrameReceived(FromProto(receipt.Attempt), Address.Parse(receipt.Address));
    }

    private static NodeReport ReadReport(byte[] bytes)
    {
        var report = Proto.NodeReport.Parser.ParseFrom(bytes);
        return new NodeReport(report.Workers, report.Master, report.HasStore, report.Trouble);
    }

    private static TeamRequest ReadTeamRequest(byte[] bytes) => new(FromProto(Proto.Attempt.Parser.ParseFrom(bytes)));

    private static TeamHeld ReadTeam(byte[] bytes) => new([.. Proto.TeamHeld.Parser.ParseFrom(bytes).Workers]);

    private static Distribution.WorkerSize? SizeIn(Proto.Signal signal) =>
        signal.Size is [long held, long solving, long inverting] ? new(held, solving, inverting) : null;

    private static Proto.Attempt ToProto(Attempt attempt) =>
        new()
        {
            Run = attempt.Run,
            Number = attempt.Number,
            Team = attempt.Team,
            TeamSize = attempt.TeamSize,
            Homes = { attempt.Homes.Nodes },
            Starts = { attempt.Homes.Starts },
        };

    private static Attempt FromProto(Proto.Attempt attempt) =>
        new(attempt.Run, attempt.Number, attempt.Team, attempt.TeamSize)
        {
            Homes = new Homes([.. attempt.Homes], [.. attempt.Starts]),
        };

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

    private static WireFormat Signal<T>(string manifest, Func<Attempt, Proto.Signal, T> create)
        where T : class, IAboutWorker => WireFormat.Of<T>(manifest, WriteSignal, bytes => ReadSignal(bytes, create));

    private static T ReadSignal<T>(byte[] bytes, Func<Attempt, Proto.Signal, T> create)
    {
        var signal = Proto.Signal.Parser.ParseFrom(bytes);
        return create(FromProto(signal.Attempt), signal);
    }
}
