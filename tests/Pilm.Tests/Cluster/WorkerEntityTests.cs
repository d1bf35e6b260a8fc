using Akka.Actor;
using Akka.Cluster.Sharding;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Wire;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Tests.Cluster;

public sealed class WorkerEntityTests : ActorFixture
{
    public WorkerEntityTests() =>
        Node.Blocks.SaveTeam("r", 1, BlockCutter.Cut(Given.CadastreProblem(3), 1, 0, 1).Blocks, kept: []);

    [Fact]
    public void A_worker_drops_what_belongs_to_an_earlier_attempt_and_admits_what_it_lacks()
    {
        Region.Tell(SetValues(2));
        ExpectMsg<Lost>(Patience);
        Region.Tell(new Open(Numbered(3), 0));
        ExpectMsg<Opened>(Patience);
        Region.Tell(SetValues(3));
        Assert.Equal(Numbered(3), ExpectMsg<Replied>(Patience).Attempt);

        Region.Tell(new Open(Numbered(2), 0));
        Region.Tell(new Release(Numbered(2), 0));
        Region.Tell(new Probe(Numbered(3), 0, Wave: 7));
        Assert.Equal(new Alive(Numbered(3), 0, Wave: 7, Handled: 1), ExpectMsg<Alive>(Patience));

        Region.Tell(new Probe(Numbered(2), 0, Wave: 8));
        Assert.Equal(new Lost(Numbered(2), 0), ExpectMsg<Lost>(Patience));
    }

    [Fact]
    public void A_released_worker_frees_its_block_and_asks_its_shard_to_passivate_it()
    {
        var shard = CreateTestProbe();
        IActorRef worker = shard.ChildActorOf(WorkerEntity.Props(Node, () => shard));
        Watch(worker);
        worker.Tell(new Open(Numbered(1), 0));
        ExpectMsg<Opened>(Patience);
        Assert.Equal(1, Node.Workers.Count);

        worker.Tell(new Release(Numbered(1), 0));
        object stop = shard.ExpectMsg<Passivate>(Patience).StopMessage;
        Assert.Equal(0, Node.Workers.Count);

        // It lives on until the shard says otherwise.
        worker.Tell(new Probe(Numbered(1), 0, Wave: 1));
        ExpectMsg<Lost>(Patience);
        worker.Tell(stop);
        ExpectTerminated(worker, Patience);
    }

    [Fact]
    public void No_message_is_lost_to_a_worker_that_is_being_released()
    {
        for (int attempt = 1; attempt <= 100; attempt++)
        {
            Region.Tell(new Release(Numbered(attempt - 1), 0));
            Region.Tell(new Open(Numbered(attempt), 0));
            Assert.Equal(Numbered(attempt), ExpectMsg<Opened>(Patience).Attempt);
        }
    }

    private static Attempt Numbered(int number) => new("r", number, Team: 1, TeamSize: 1);

    private static Deliver SetValues(int attempt) =>
        new(Numbered(attempt), Worker: 0, Peer: null, new SetBlockValues(new double[6], []));
}
