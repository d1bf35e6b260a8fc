using Pilm.Cluster.Actors;
using Pilm.Cluster.Wire;
using Pilm.Distribution;

namespace Pilm.Tests.Cluster;

public class LaneTests
{
    private static readonly Attempt Attempt = new("r", 1, 1, TeamSize: 100);

    [Fact]
    public void Small_messages_for_one_node_share_a_frame_in_their_order()
    {
        var lane = new Lane();
        ICarried[] messages =
        [
            .. Enumerable.Range(0, 100).Select(worker => new Deliver(Attempt, worker, 0, new Done())),
        ];
        Array.ForEach(messages, lane.Enqueue);

        Assert.Equal(messages, lane.NextFrame());
        Assert.Null(lane.NextFrame());
    }

    [Fact]
    public void A_large_message_waits_for_the_receiver_to_confirm()
    {
        var lane = new Lane();
        IMessage[] fragments = Fragment.Split(new VectorReply(new double[1_000_000]));
        Array.ForEach(fragments, fragment => lane.Enqueue(new Replied(Attempt, 0, fragment)));

        List<IMessage> sent = [];
        for (int confirmed = 0; sent.Count < fragments.Length; confirmed++)
        {
            while (lane.NextFrame() is { } frame)
                sent.AddRange(frame.Select(carried => carried.Message));
            Assert.Equal(Lane.MaxUnconfirmedFrames + confirmed, sent.Count);
            lane.Confirm();
        }
        Assert.Equal(fragments, sent);
    }

    [Theory, InlineData(2, 3), InlineData(6, 3), InlineData(31, 3), InlineData(1600, 100)]
    public void Each_node_holds_one_even_stretch_of_a_team(int teamSize, int nodes)
    {
        Attempt attempt = Attempt with { TeamSize = teamSize };
        int[] homes =
        [
            .. Enumerable.Range(0, teamSize).Select(worker => Shards.NodeOf(Shards.Of(attempt, worker), nodes)),
        ];
        int[] loads = [.. Enumerable.Range(0, nodes).Select(node => homes.Count(home => home == node))];

        Assert.Equal(homes.Order(), homes);
        Assert.InRange(loads.Max() - loads.Min(), 0, 1 + teamSize / 960);
    }
}
