using Akka.Actor;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Hosting;
using Pilm.Cluster.Wire;
using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Strategies.CliqueTrees;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Tests.Cluster;

public sealed class WireTests : ActorFixture
{
    private static readonly Attempt Attempt = new("r", 1L << 40, 7, 3) { Homes = Homes.From([-5, -5, 9]) };
    private static readonly Address Origin = new("akka.tcp", "pilm", "127.0.0.1", 4053);

    [Fact]
    public void Every_message_goes_through_our_serializer_and_comes_back_the_same()
    {
        IWireMessage[] messages =
        [
            new Deliver(Attempt, 1, Peer: null, new TryBlockStep(0.5, new StepUpdate(1, 2))),
            new Deliver(Attempt, 1, Peer: 0, new BeginTreeStep(3)),
            new FrameReceived(Attempt, Origin),
            new Open(Attempt, 1),
            new Opened(Attempt, 2),
            new Opened(Attempt, 2, new WorkerSize(1L << 40, 2, 3)),
            new TeamRequest(Attempt),
            new Probe(Attempt, 1, 2),
            new Alive(Attempt, 1, 2, 3),
            new Lost(Attempt, 4),
            new Broken(Attempt, 5, "why"),
            new Release(Attempt, 6),
            new ReportRequest(),
            new NodeReport(3, IsMaster: true, HasStore: true, "trouble"),
        ];
        Assert.All(messages, message => Assert.Equal(message, RoundTrip(message).Message));

        var reply = new Replied(Attempt, 2, new Reply<Trial>(new Trial(new Fit(1, 5, 2, 3, 4), default)));
        var frame = new Frame(Attempt, Origin, [.. messages.OfType<Deliver>(), reply]);
        var received = (Frame)RoundTrip(frame).Message;
        Assert.Equal(frame.Messages, received.Messages);
        Assert.Equal(frame, received with { Messages = frame.Messages });

        Assert.Equal([1, 4], ((TeamHeld)RoundTrip(new TeamHeld([1, 4])).Message).Workers);

        var declared = typeof(IWireMessage)
            .Assembly.GetTypes()
            .Where(type => type.IsClass && type.IsAssignableTo(typeof(IWireMessage)));
        Assert.Equal(
            declared.ToHashSet(),
            [.. messages.Select(message => message.GetType()), typeof(Frame), typeof(Replied), typeof(TeamHeld)]
        );
    }

    [Fact]
    public void A_large_message_travels_in_fragments_that_fit_a_frame_and_never_arrives_with_a_gap()
    {
        const int RoomForAkkasEnvelope = 10_000;
        long frameSize = Hocon
            .Resource("cluster.conf")
            .GetByteSize("akka.remote.dot-netty.tcp.maximum-frame-size")!
            .Value;
        var large = new SetBlockValues(
            [.. Enumerable.Range(0, 300_001).Select(i => Math.Sqrt(i))],
            [.. Enumerable.Range(0, 150_000).Select(i => (byte)i)]
        );

        var queue = new PeerQueue(new SendWindow());
        Array.ForEach(Fragment.Split(large), part => queue.Enqueue(new Replied(Attempt, 0, part)));
        List<(object Message, int Bytes)> sent = [];
        while (queue.NextFrame(TimeSpan.Zero, queuesInUse: 1) is { } messages)
        {
            sent.Add(RoundTrip(new Frame(Attempt, Origin, messages)));
            queue.Confirm(TimeSpan.Zero);
        }
        Assert.InRange(sent.Max(frame => frame.Bytes), SendWindow.MaxFrameBytes, int.MaxValue);
        Assert.All(sent, frame => Assert.InRange(frame.Bytes, 1, frameSize - RoomForAkkasEnvelope));

        var reassembly = new Reassembly();
        IMessage[] fragments = [.. sent.Select(frame => ((Frame)frame.Message).Messages[0].Message)];
        Assert.All(fragments.Where((_, index) => index != 3), fragment => Assert.Null(reassembly.Take(0, fragment)));
        SetBlockValues joined = fragments
            .Select(fragment => reassembly.Take(0, fragment))
            .OfType<SetBlockValues>()
            .Single();
        Assert.True(large.Values.SequenceEqual(joined.Values) && large.Levels.SequenceEqual(joined.Levels));
    }

    private (object Message, int Bytes) RoundTrip(IWireMessage message)
    {
        var serializer = Assert.IsType<PilmSerializer>(Sys.Serialization.FindSerializerFor(message));
        byte[] bytes = serializer.ToBinary(message);
        return (
            Sys.Serialization.Deserialize(bytes, serializer.Identifier, serializer.Manifest(message)),
            bytes.Length
        );
    }
}
