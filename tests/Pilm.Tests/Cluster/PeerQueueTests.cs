using Akka.Actor;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Wire;
using Pilm.Distribution;

namespace Pilm.Tests.Cluster;

public class PeerQueueTests
{
    private static readonly Attempt Attempt = new("r", 1, 1, TeamSize: 100);

    [Fact]
    public void Small_messages_for_one_node_share_a_frame_in_their_order()
    {
        var queue = new PeerQueue(new SendWindow());
        ICarried[] messages =
        [
            .. Enumerable.Range(0, 50).Select(worker => new Deliver(Attempt, worker, 0, new Done())),
        ];
        Array.ForEach(messages, queue.Enqueue);

        Assert.Equal(messages, queue.NextFrame(TimeSpan.Zero, queuesInUse: 1));
        Assert.Null(queue.NextFrame(TimeSpan.Zero, queuesInUse: 1));
    }

    [Theory, InlineData(1e6, 0.02), InlineData(1e7, 0.02), InlineData(1e8, 0.05), InlineData(1e9, 0.001)]
    public void A_large_message_keeps_its_link_busy_and_holds_no_heartbeat_up_for_long(
        double bitsPerSecond,
        double roundTrip
    )
    {
        var queue = new PeerQueue(new SendWindow());
        IMessage[] fragments = Fragment.Split(new VectorReply(new double[4_000_000]));
        Array.ForEach(fragments, fragment => queue.Enqueue(new Replied(Attempt, 0, fragment)));

        Queue<double> receipts = new();
        double now = 0,
            linkFreeAt = 0,
            longestQueue = 0,
            bytes = 0;
        do
        {
            while (queue.NextFrame(TimeSpan.FromSeconds(now), queuesInUse: 1) is { } frame)
            {
                double length = frame.Sum(carried => WireCodec.SizeOf(carried.Message));
                bytes += length;
                linkFreeAt = Math.Max(now, linkFreeAt) + 8 * length / bitsPerSecond;
                longestQueue = Math.Max(longestQueue, linkFreeAt - now);
                receipts.Enqueue(linkFreeAt + roundTrip);
            }
            now = receipts.Dequeue();
            queue.Confirm(TimeSpan.FromSeconds(now));
        } while (receipts.Count > 0);

        Assert.Equal(((Fragment)fragments[0]).Total, bytes);
        Assert.InRange(longestQueue, 0, 0.8);
        Assert.InRange(8 * bytes / now / bitsPerSecond, 0.8, 1);
    }

    [Theory, InlineData(1), InlineData(2), InlineData(4)]
    public void Runs_that_share_a_fast_link_have_no_more_on_the_way_than_one_would(int runs)
    {
        var window = new SendWindow();
        while (window.FrameBytes < SendWindow.MaxFrameBytes)
            window.Confirm(new SentFrame(window.FrameBytes, window.Bytes, TimeSpan.Zero), TimeSpan.Zero);

        double onTheWay = 0;
        for (int run = 0; run < runs; run++)
        {
            var queue = new PeerQueue(window);
            foreach (IMessage fragment in Fragment.Split(new VectorReply(new double[1_000_000])))
                queue.Enqueue(new Replied(Attempt, 0, fragment));
            while (queue.NextFrame(TimeSpan.Zero, runs) is { } frame)
                onTheWay += frame.Sum(carried => WireCodec.SizeOf(carried.Message));
        }

        Assert.InRange(onTheWay / window.Bytes, 0.9, 1.1);
    }

    [Fact]
    public void A_run_is_forgotten_as_soon_as_all_its_frames_are_confirmed()
    {
        var outbox = new Outbox();
        foreach (Attempt attempt in Enumerable.Range(0, 3).Select(run => Attempt with { Run = $"{run}" }))
        {
            outbox.Enqueue(new Replied(attempt, 0, new Done()), ActorRefs.Nobody);
            Assert.Single(outbox.TakeFrames(TimeSpan.Zero));
            Assert.False(outbox.IsEmpty);
            outbox.Confirm(attempt, TimeSpan.Zero);
            Assert.True(outbox.IsEmpty);
        }
    }

    [Fact]
    public void A_new_attempt_drops_what_waits_of_the_one_before_and_a_lost_frame_is_given_up()
    {
        var outbox = new Outbox();
        ICarried current = new Replied(Attempt.Next(), 0, new Done());
        outbox.Enqueue(new Replied(Attempt, 0, new Done()), ActorRefs.Nobody);
        outbox.Enqueue(current, ActorRefs.Nobody);
        outbox.Enqueue(new Replied(Attempt, 1, new Done()), ActorRefs.Nobody);
        Assert.Equal([current], outbox.TakeFrames(TimeSpan.Zero).SelectMany(frame => frame.Messages));

        outbox.Confirm(Attempt, TimeSpan.Zero);
        outbox.ForgetIdleRuns();
        Assert.False(outbox.IsEmpty);
        outbox.ForgetIdleRuns();
        Assert.True(outbox.IsEmpty);
    }
}
