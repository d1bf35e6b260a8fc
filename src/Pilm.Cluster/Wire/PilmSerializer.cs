using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Serialization;
using Google.Protobuf;

namespace Pilm.Cluster.Wire;

/// <summary>Writes what nodes send each other, and a master's events and snapshots.</summary>
internal sealed class PilmSerializer(ExtendedActorSystem system) : SerializerWithStringManifest(system)
{
    /// <summary>It is stored with every event and snapshot, as are the next two, so none of them changes.</summary>
    public const int Id = 7461;
    public const string EventManifest = "event.1";
    public const string PointerManifest = "pointer.1";

    public override int Identifier => Id;

    public override string Manifest(object o) =>
        o switch
        {
            Deliver => Manifests.Deliver,
            Frame => Manifests.Frame,
            FrameReceived => Manifests.FrameReceived,
            Open => Manifests.Open,
            Opened => Manifests.Opened,
            Probe => Manifests.Probe,
            Alive => Manifests.Alive,
            Lost => Manifests.Lost,
            Broken => Manifests.Broken,
            Release => Manifests.Release,
            ReportRequest => Manifests.ReportRequest,
            NodeReport => Manifests.NodeReport,
            RunEvent => EventManifest,
            CheckpointPointer => PointerManifest,
            _ => throw Unknown(o.GetType().Name),
        };

    public override byte[] ToBinary(object obj) =>
        obj switch
        {
            Deliver delivery => WorkerMessageFormat.Write(delivery),
            Frame frame => WorkerMessageFormat.Write(frame),
            FrameReceived receipt => WorkerMessageFormat.Write(receipt),
            Open open => WorkerMessageFormat.Write(open.Attempt, open.Worker),
            Opened opened => WorkerMessageFormat.Write(opened.Attempt, opened.Worker),
            Probe probe => WorkerMessageFormat.Write(probe),
            Alive alive => WorkerMessageFormat.Write(alive),
            Lost lost => WorkerMessageFormat.Write(lost.Attempt, lost.Worker),
            Broken broken => WorkerMessageFormat.Write(broken),
            Release release => WorkerMessageFormat.Write(release.Attempt, release.Worker),
            ReportRequest => [],
            NodeReport report => new Proto.NodeReport
            {
                Workers = report.Workers,
                Master = report.IsMaster,
                HasStore = report.HasStore,
                Trouble = report.Trouble,
            }.ToByteArray(),
            RunEvent happened => happened.ToBytes(),
            CheckpointPointer pointer => pointer.ToBytes(),
            _ => throw Unknown(obj.GetType().Name),
        };

    public override object FromBinary(byte[] bytes, string manifest) =>
        manifest switch
        {
            Manifests.Deliver => WorkerMessageFormat.ReadDeliver(bytes),
            Manifests.Frame => WorkerMessageFormat.ReadFrame(bytes),
            Manifests.FrameReceived => WorkerMessageFormat.ReadReceipt(bytes),
            Manifests.Open => WorkerMessageFormat.ReadOpen(bytes),
            Manifests.Opened => WorkerMessageFormat.ReadOpened(bytes),
            Manifests.Probe => WorkerMessageFormat.ReadProbe(bytes),
            Manifests.Alive => WorkerMessageFormat.ReadAlive(bytes),
            Manifests.Lost => WorkerMessageFormat.ReadLost(bytes),
            Manifests.Broken => WorkerMessageFormat.ReadBroken(bytes),
            Manifests.Release => WorkerMessageFormat.ReadRelease(bytes),
            Manifests.ReportRequest => new ReportRequest(),
            Manifests.NodeReport => ReadNodeReport(bytes),
            PointerManifest => CheckpointPointer.Read(bytes),
            _ => throw Unknown(manifest),
        };

    private static SerializationException Unknown(string what) => new($"'{what}' is not a message of this release.");

    private static NodeReport ReadNodeReport(byte[] bytes)
    {
        var report = Proto.NodeReport.Parser.ParseFrom(bytes);
        return new NodeReport(report.Workers, report.Master, report.HasStore, report.Trouble);
    }

    private static class Manifests
    {
        public const string Deliver = "deliver.3";
        public const string Frame = "frame.2";
        public const string FrameReceived = "receipt.1";
        public const string Open = "open.1";
        public const string Opened = "opened.1";
        public const string Probe = "probe.1";
        public const string Alive = "alive.1";
        public const string Lost = "lost.1";
        public const string Broken = "broken.1";
        public const string Release = "release.1";
        public const string ReportRequest = "ask.1";
        public const string NodeReport = "report.1";
    }
}
