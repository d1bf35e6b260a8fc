using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Serialization;
using Google.Protobuf;
using Pilm.Blocks;
using Pilm.Cluster.Actors;

namespace Pilm.Cluster.Wire;

/// <summary>The identifier and the manifests are stored with every event and snapshot, so they never change.</summary>
internal sealed class PilmSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    private static long s_packetBytes,
        s_packetParts,
        s_largestMessage;

    /// <summary>What this process has sent to other nodes: parts of packets, their bytes, and the largest of them.</summary>
    public static (long Parts, long Bytes, long Largest) Traffic => (s_packetParts, s_packetBytes, s_largestMessage);

    public override int Identifier => 7461;

    public override string Manifest(object o) =>
        o switch
        {
            PacketPart => "part.1",
            Probe => "probe.1",
            Alive => "alive.1",
            Lost => "lost.1",
            Broken => "broken.1",
            Release => "release.1",
            ReportRequest => "ask.1",
            NodeReport => "report.1",
            RunEvent => "event.1",
            Checkpoint => "checkpoint.1",
            _ => throw Unknown(o.GetType().Name),
        };

    public override byte[] ToBinary(object obj) =>
        obj switch
        {
            PacketPart part => Write(part),
            Probe probe => new Proto.Signal
            {
                Attempt = Write(probe.Attempt),
                Worker = probe.Worker,
                Wave = probe.Wave,
            }.ToByteArray(),
            Alive alive => new Proto.Signal
            {
                Attempt = Write(alive.Attempt),
                Worker = alive.Worker,
                Wave = alive.Wave,
                Handled = alive.Handled,
            }.ToByteArray(),
            Lost lost => new Proto.Signal { Attempt = Write(lost.Attempt), Worker = lost.Worker }.ToByteArray(),
            Broken broken => new Proto.Signal
            {
                Attempt = Write(broken.Attempt),
                Worker = broken.Worker,
                Reason = broken.Reason,
            }.ToByteArray(),
            Release release => new Proto.Signal
            {
                Attempt = Write(release.Attempt),
                Worker = release.Worker,
            }.ToByteArray(),
            ReportRequest => [],
            NodeReport report => new Proto.NodeReport
            {
                Workers = report.Workers,
                Master = report.IsMaster,
            }.ToByteArray(),
            RunEvent happened => new Proto.RunEvent
            {
                Kind = (int)happened.Kind,
                Iteration = happened.Iteration,
            }.ToByteArray(),
            Checkpoint { State: { } state } => CheckpointFormat.Encode(state),
            _ => throw Unknown(obj.GetType().Name),
        };

    public override object FromBinary(byte[] bytes, string manifest) =>
        manifest switch
        {
            "part.1" => Read(Proto.PacketPart.Parser.ParseFrom(bytes)),
            "probe.1" => ReadSignal(bytes, (attempt, signal) => new Probe(attempt, signal.Worker, signal.Wave)),
            "alive.1" => ReadSignal(bytes, (attempt, signal) =>
                new Alive(attempt, signal.Worker, signal.Wave, signal.Handled)
            ),
            "lost.1" => ReadSignal(bytes, (attempt, signal) => new Lost(attempt, signal.Worker)),
            "broken.1" => ReadSignal(bytes, (attempt, signal) => new Broken(attempt, signal.Worker, signal.Reason)),
            "release.1" => ReadSignal(bytes, (attempt, signal) => new Release(attempt, signal.Worker)),
            "ask.1" => new ReportRequest(),
            "report.1" when Proto.NodeReport.Parser.ParseFrom(bytes) is var report => new NodeReport(
                report.Workers,
                report.Master
            ),
            "event.1" when Proto.RunEvent.Parser.ParseFrom(bytes) is var happened => new RunEvent(
                (RunEventKind)happened.Kind,
                happened.Iteration
            ),
            "checkpoint.1" => ReadCheckpoint(bytes),
            _ => throw Unknown(manifest),
        };

    private static SerializationException Unknown(string what) => new($"'{what}' is not a message of this release.");

    private static Proto.Attempt Write(Attempt attempt) =>
        new()
        {
            Run = attempt.Run,
            Number = attempt.Number,
            Team = attempt.Team,
        };

    private static Attempt Read(Proto.Attempt attempt) => new(attempt.Run, attempt.Number, attempt.Team);

    private static byte[] Write(PacketPart part)
    {
        byte[] bytes = new Proto.PacketPart
        {
            Attempt = Write(part.Attempt),
            From = part.From,
            To = part.Worker,
            Opening = part.Opening,
            Index = part.Index,
            Count = part.Count,
            Operation = (int)part.Piece.Operation,
            Scalars = { part.Piece.Scalars },
            Values = CheckpointFormat.Bytes(part.Piece.Values),
            Levels = UnsafeByteOperations.UnsafeWrap(part.Piece.Levels),
        }.ToByteArray();
        Interlocked.Increment(ref s_packetParts);
        Interlocked.Add(ref s_packetBytes, bytes.Length);
        for (long seen; bytes.Length > (seen = s_largestMessage); )
            Interlocked.CompareExchange(ref s_largestMessage, bytes.Length, seen);
        return bytes;
    }

    private static PacketPart Read(Proto.PacketPart part) =>
        new(
            Read(part.Attempt),
            part.From,
            part.To,
            part.Opening,
            part.Index,
            part.Count,
            new Packet(
                (Operation)part.Operation,
                [.. part.Scalars],
                CheckpointFormat.Doubles(part.Values),
                part.Levels.ToByteArray()
            )
        );

    private static IWireMessage ReadSignal(byte[] bytes, Func<Attempt, Proto.Signal, IWireMessage> make)
    {
        var signal = Proto.Signal.Parser.ParseFrom(bytes);
        return make(Read(signal.Attempt), signal);
    }

    // An exception here would fail the whole recovery, and the checkpoint before could never be tried.
    private static Checkpoint ReadCheckpoint(byte[] bytes)
    {
        try
        {
            return new Checkpoint(CheckpointFormat.Decode(bytes));
        }
        catch (Exception error) when (error is InvalidDataException or NotSupportedException)
        {
            return new Checkpoint(null, error);
        }
    }
}
