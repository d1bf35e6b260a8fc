using Pilm.Cluster.Hosting;
using Pilm.Cluster.Wire;
using Pilm.Distribution;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Strategies.CliqueTrees;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Tests.Cluster;

public sealed class WireTests : ActorFixture
{
    private static readonly Attempt Attempt = new("r", 1L << 40, 7);

    [Fact]
    public void Every_message_goes_through_our_serializer_and_comes_back_the_same()
    {
        IWireMessage[] messages =
        [
            new Deliver(Attempt, 1, Peer: null, OpensAttempt: true, new TryBlockStep(0.5, new StepUpdate(1, 2))),
            new Deliver(Attempt, 1, Peer: 0, OpensAttempt: false, new BeginTreeStep(3)),
            new Replied(Attempt, 2, new Reply<Fit>(new Fit(1, 5, 2, 3, 4))),
            new Probe(Attempt, 1, 2),
            new Alive(Attempt, 1, 2, 3),
            new Lost(Attempt, 4),
            new Broken(Attempt, 5, "why"),
            new Release(Attempt, 6),
            new ReportRequest(),
            new NodeReport(3, true),
            new RunEvent(RunEventKind.Iterated, 9),
        ];
        Assert.All(messages, message => Assert.Equal(message, RoundTrip(message).Message));

        var declared = typeof(IWireMessage)
            .Assembly.GetTypes()
            .Where(type => type.IsClass && type.IsAssignableTo(typeof(IWireMessage)));
        Assert.Equal(declared.ToHashSet(), [.. messages.Select(message => message.GetType()), typeof(Checkpoint)]);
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

        var sent = Node.Frame(large).Select(frame => RoundTrip(new Replied(Attempt, 0, frame))).ToList();
        Assert.All(sent, frame => Assert.InRange(frame.Bytes, 1, frameSize - RoomForAkkasEnvelope));

        var reassembly = new Reassembly();
        IMessage[] fragments = [.. sent.Select(frame => ((Replied)frame.Message).Message)];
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
