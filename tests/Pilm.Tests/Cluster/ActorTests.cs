using Akka.Actor;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Continuation;
using Pilm.Jobs;

namespace Pilm.Tests.Cluster;

/// <summary>A master with its workers, on one actor system.</summary>
public sealed class ActorTests : ActorFixture
{
    private static readonly RunSettings Settings = new() { Blocks = 3 };
    private static readonly ProblemJob Job = new(Given.CadastreProblem(200));

    private static double[] Expected => Solver.Solve(Job, Settings).X;

    [Fact]
    public void The_actors_give_the_bytes_of_a_direct_call_then_prune_and_free_what_they_held()
    {
        Assert.Equal(Expected, RunToEnd(new TestRun(Settings, Job)).X);
        AwaitAssert(() => Assert.Equal(0, Node.Workers.Count), Patience);
        Assert.Equal(2, Generations().Count);
        Assert.Equal([$"{Generations()[^1]}"], Snapshots());
    }

    [
        Theory,
        InlineData(Strategy.Pilm, "master"),
        InlineData(Strategy.CliqueTree, "router"),
        InlineData(Strategy.Cgn, "router")
    ]
    public void The_master_talks_to_blocks_and_the_router_to_agents(Strategy strategy, string coordinator)
    {
        HashSet<string> senders = [];
        IActorRef watched = Filtered(
            (message, sender) =>
            {
                if (message is Deliver)
                    senders.Add(sender.Path.Name);
                return message;
            }
        );
        RunSettings settings = Settings with { Strategy = strategy, MaxIterations = 2 };

        Assert.Equal(Solver.Solve(Job, settings).X, RunToEnd(new TestRun(settings, Job), watched).X);
        Assert.Equal([coordinator], senders);
        AwaitAssert(() => Assert.Equal(0, Node.Workers.Count), Patience);
    }

    [Theory, InlineData(Strategy.Pilm, true), InlineData(Strategy.Pilm, false), InlineData(Strategy.CliqueTree, true)]
    public void A_lost_worker_or_a_lost_message_changes_no_byte(Strategy strategy, bool losesWorker)
    {
        int seen = 0;
        IActorRef unreliable = Filtered(
            (message, _) =>
            {
                if (message is not Deliver delivery || Interlocked.Increment(ref seen) != 40)
                    return message;
                return losesWorker ? new Release(delivery.Attempt, delivery.Worker) : null;
            }
        );
        RunSettings settings = Settings with { Strategy = strategy, MaxIterations = 30 };

        SolverState end = RunToEnd(new TestRun(settings, Job), unreliable);

        Assert.NotNull(end.ResumedFrom);
        Assert.Equal(Solver.Solve(Job, settings).X, end.X);
    }

    [Theory, InlineData(0, 5), InlineData(1, 4), InlineData(2, 0)]
    public void A_new_master_goes_on_from_the_newest_sound_checkpoint(int damaged, int resumedFrom)
    {
        RunToEnd(new TestRun(Settings with { MaxIterations = 5 }, Job));
        foreach (long generation in Generations().TakeLast(damaged))
            Store.Execute("UPDATE pilm_blobs SET bytes = substr(bytes, 1, 900) WHERE generation = @0", generation);
        SolverState end = RunToEnd(new TestRun(Settings, Job));
        Assert.Equal((resumedFrom, Math.Min(1, damaged)), (end.ResumedFrom, end.Warnings.Length));
        Assert.Equal(Expected, end.X);
    }

    // Without a serializer's number, the plugin goes by the type that the manifest names.
    [Theory, InlineData(1), InlineData(4), InlineData(null)]
    public void A_stored_row_does_not_choose_the_type_that_it_is_read_as(int? serializer)
    {
        const string Sql = """
            UPDATE journal SET identifier = @0, manifest = @1, message = @2;
            UPDATE snapshot SET serializer_id = @0, manifest = @1, snapshot = @2, created = -1
            """;
        RunToEnd(new TestRun(Settings with { MaxIterations = 3 }, Job));
        Store.Execute(Sql, serializer, Canary.Name, Canary.Json);

        SolverState end = RunToEnd(new TestRun(Settings, Job));
        Assert.Equal(Expected, end.X);
        Assert.Equal(3, end.ResumedFrom);
        Assert.False(Canary.WasMade);
    }

    [Fact]
    public void A_master_that_has_been_replaced_stores_nothing_more()
    {
        using SemaphoreSlim reached = new(0);
        using SemaphoreSlim thaw = new(0);
        var frozen = new TestRun(Settings, Job)
        {
            OnStored = state =>
            {
                if (state.Iteration != 2)
                    return;
                reached.Release();
                thaw.Wait(Patience);
            },
        };
        var parent = CreateTestProbe();
        parent.ChildActorOf(RunMaster.Props(frozen, Node, Region));
        Assert.True(reached.Wait(Patience));

        Assert.Equal(Expected, RunToEnd(new TestRun(Settings, Job)).X);
        List<string> before = Snapshots();
        thaw.Release();
        Assert.IsType<StoreUnavailableException>(parent.ExpectMsg<RunEnded>(Patience).Error);
        Assert.Equal(before, Snapshots());
    }

    // Its blocks are gone from the store, so it would never reach the checkpoint at which the journal refuses it.
    [Theory, InlineData(Strategy.Pilm), InlineData(Strategy.CliqueTree)]
    public void A_master_replaced_in_the_middle_of_an_iteration_finds_that_out_and_stops(Strategy strategy)
    {
        using SemaphoreSlim stored = new(0);
        using ManualResetEventSlim isCutOff = new();
        RunSettings settings = Settings with { Strategy = strategy, MaxIterations = 5 };
        var stranded = new TestRun(settings, Job)
        {
            OnComputed = _ => isCutOff.Set(),
            OnStored = _ => stored.Release(),
        };
        var parent = CreateTestProbe();
        parent.ChildActorOf(RunMaster.Props(stranded, Node, Filtered((message, _) => isCutOff.IsSet ? null : message)));
        Assert.True(stored.Wait(Patience));

        Assert.Equal(Solver.Solve(Job, settings).X, RunToEnd(new TestRun(settings, Job)).X);
        List<string> before = Snapshots();
        isCutOff.Reset();
        Assert.IsType<StoreUnavailableException>(parent.ExpectMsg<RunEnded>(Patience).Error);
        Assert.Equal(before, Snapshots());
    }

    private List<string> Snapshots() => Store.Query("SELECT snapshot FROM snapshot", row => row.GetString(0));

    private List<long> Generations() => [.. new Blobs(Store).Generations("test", BlobKey.Checkpoint).Order()];

    private IActorRef Filtered(Func<object, IActorRef, object?> change) => Sys.ActorOf(Filter.Before(Region, change));

    private SolverState RunToEnd(TestRun run, IActorRef? region = null)
    {
        var parent = CreateTestProbe();
        parent.ChildActorOf(RunMaster.Props(run, Node, region ?? Region), "master");
        Assert.Null(parent.ExpectMsg<RunEnded>(Patience).Error);
        return run.Result;
    }
}
