using Akka.Actor;
using Pilm.Cli.Runs;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Continuation;
using Pilm.Distribution;
using Pilm.Jobs;
using Pilm.Model;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Tests.Cluster;

/// <summary>As on a cluster: values stay with the workers, and a team outlives its master.</summary>
public sealed class SharedTeamTests : ActorFixture
{
    private const int Blocks = 4;
    private const int LastOfFirstMaster = 3;

    private static readonly ProblemJob Job = new(Given.CadastreProblem(400));

    private readonly CountingStore _blocks;
    private readonly NodeContext _node;
    private readonly IActorRef _region;

    public SharedTeamTests()
    {
        var store = new RunStore(Store, InputSource.Catalog());
        _blocks = new CountingStore(store);
        _node = new NodeContext(_blocks, threads: 2)
        {
            Teams = new SharedTeams(store, "this build"),
            Clock = new SteppedClock(),
        };
        _region = Sys.ActorOf(LocalRegion.Props(_node));
    }

    [Theory, InlineData("Direct"), InlineData("Cg")]
    public void The_workers_store_the_values_and_the_master_gathers_them_once(string inner)
    {
        RunSettings settings = SettingsFor(inner);
        int gathered = 0;
        IActorRef watched = Filtered(message =>
        {
            gathered += message is Deliver { Worker: 0, Message: ReportSlice } ? 1 : 0;
            return message;
        });

        SolverState end = RunToEnd(new TestRun(settings, Job), watched);

        Assert.Equal(Solver.Solve(Job, settings).X, end.X);
        Assert.Equal(1, gathered);
        Assert.Equal(2, new Blobs(Store).Generations(TestRun.Name, Slices.SliceKind).Count + 1);
    }

    [Theory, InlineData("Direct"), InlineData("Cg")]
    public void A_new_master_neither_reads_nor_cuts_and_the_workers_keep_their_blocks(string inner)
    {
        RunSettings settings = SettingsFor(inner) with { MaxIterations = LastOfFirstMaster + 2 };
        LoseMaster(settings);
        (int saved, int loaded) = (_blocks.Saved, _blocks.Loaded);
        var second = new TestRun(settings, Job);
        int readsWhileIterating = 0;

        SolverState end = RunToEnd(second with { OnComputed = _ => readsWhileIterating += second.Reads.Count });

        Assert.Equal(Solver.Solve(Job, settings).X, end.X);
        Assert.Equal(LastOfFirstMaster, end.ResumedFrom);
        Assert.Equal((0, saved, loaded), (readsWhileIterating, _blocks.Saved, _blocks.Loaded));
    }

    [Fact]
    public void A_new_master_gives_an_adopted_team_the_weights_of_its_stage()
    {
        Problem plain = Given.CadastreProblem(400);
        TermBatch[] robust = Array.ConvertAll(plain.Batches, b => b with { Loss = ScaledLoss.Usual(Loss.Huber) });
        var job = new ProblemJob(plain.With(robust));
        RunSettings settings = SettingsFor("Direct");
        SolverState expected = Solver.Solve(job, settings);
        LoseMaster(settings, job, after: expected.Iteration - 2);

        Assert.Equal(expected.X, RunToEnd(new TestRun(settings, job)).X);
        Assert.Equal(1, _blocks.Saved);
    }

    [Theory]
    [InlineData("UPDATE pilm_blobs SET checksum = 0 WHERE kind = 'block' AND item = -1")]
    [InlineData("DELETE FROM pilm_blobs WHERE kind = 'block'")]
    public void Without_a_sound_manifest_the_job_is_cut_again(string damage)
    {
        RunSettings settings = SettingsFor("Direct");
        LoseMaster(settings);
        Store.Execute(damage);

        Assert.Equal(Solver.Solve(Job, settings).X, RunToEnd(new TestRun(settings, Job)).X);
        Assert.Equal(2, _blocks.Saved);
    }

    [Fact]
    public void Another_build_does_not_take_the_team()
    {
        LoseMaster(SettingsFor("Direct"));
        var store = new RunStore(Store, InputSource.Catalog());

        Assert.NotNull(new SharedTeams(store, "this build").FindManifest(TestRun.Name));
        Assert.Null(new SharedTeams(store, "another build").FindManifest(TestRun.Name));
    }

    [Fact]
    public void A_missing_slice_costs_one_checkpoint()
    {
        RunSettings settings = SettingsFor("Cg");
        LoseMaster(settings);
        long newest = new Blobs(Store).Generations(TestRun.Name, BlobKey.Checkpoint)[0];
        Store.Execute("DELETE FROM pilm_blobs WHERE kind = 'slice' AND generation = @0 AND item = 1", newest);

        SolverState end = RunToEnd(new TestRun(settings, Job));

        Assert.Equal((LastOfFirstMaster - 1, 1), (end.ResumedFrom, end.Warnings.Length));
        Assert.Equal(Solver.Solve(Job, settings).X, end.X);
    }

    [Theory]
    [InlineData(nameof(StoreSlice), 1)]
    [InlineData(nameof(StoreSlice), 3)]
    [InlineData(nameof(AcceptBlockStep), 3)]
    [InlineData(nameof(ReportSlice), 1)]
    public void A_worker_that_is_lost_with_its_values_changes_no_byte(string request, int time)
    {
        RunSettings settings = SettingsFor("Cg");
        int seen = 0;
        IActorRef unreliable = Filtered(message =>
            message is Deliver { Worker: 1 } delivery && delivery.Message.GetType().Name == request && ++seen == time
                ? new Release(delivery.Attempt, delivery.Worker)
                : message
        );
        var run = new TestRun(settings, Job);

        SolverState end = RunToEnd(run, unreliable);

        SolverState expected = Solver.Solve(Job, settings);
        Assert.NotNull(end.ResumedFrom);
        Assert.Equal(expected.X, end.X);
        Assert.Equal(expected.History.Select(row => row.Cost), run.StoredRows.Select(row => row.Cost));
    }

    [Fact]
    public void The_master_stores_the_values_that_a_worker_cannot()
    {
        Store.Execute(
            "CREATE TRIGGER refuse BEFORE INSERT ON pilm_blobs WHEN NEW.kind = 'slice' AND NEW.item = 2 "
                + "BEGIN SELECT json('no JSON'); END"
        );
        RunSettings settings = SettingsFor("Cg") with { MaxIterations = 3 };

        SolverState end = RunToEnd(new TestRun(settings, Job));

        var checkpoints = new Checkpoints(Store, TestRun.Name);
        Assert.Null(end.ResumedFrom);
        Assert.Equal(Solver.Solve(Job, settings).X, checkpoints.Load(checkpoints.NewestPointer()!)!.State.X);
    }

    private static RunSettings SettingsFor(string inner) =>
        new() { Blocks = Blocks, Inner = Enum.Parse<InnerSolver>(inner) };

    // As under kill -9, nothing more of it reaches the workers.
    private void LoseMaster(RunSettings settings, Job? job = null, int after = LastOfFirstMaster)
    {
        using ManualResetEventSlim isStored = new();
        int stores = 0;
        IActorRef cutOff = Filtered(message =>
        {
            bool isDead = stores == after && message is not Deliver { Message: StoreSlice };
            return isDead ? null : message;
        });
        var run = new TestRun(settings, job ?? Job)
        {
            OnComputed = state => stores = state.Iteration,
            OnStored = state =>
            {
                if (state.Iteration == after)
                    isStored.Set();
            },
        };
        var parent = CreateTestProbe();
        IActorRef master = parent.ChildActorOf(RunMaster.Props(run, _node, cutOff));
        Assert.True(isStored.Wait(Patience));
        Watch(master);
        Sys.Stop(master);
        ExpectTerminated(master, Patience);
    }

    private IActorRef Filtered(Func<object, object?> change) =>
        Sys.ActorOf(Filter.Before(_region, (m, _) => change(m)));

    private SolverState RunToEnd(TestRun run, IActorRef? region = null)
    {
        var parent = CreateTestProbe();
        parent.ChildActorOf(RunMaster.Props(run, _node, region ?? _region));
        Assert.Null(parent.ExpectMsg<RunEnded>(Patience).Error);
        return run.Result;
    }

    private sealed class CountingStore(IBlockStore store) : IBlockStore
    {
        private int _loaded;

        public int Saved { get; private set; }

        public int Loaded => _loaded;

        public void SaveTeam(string run, long team, IReadOnlyList<IWorkerSpec> workers, IReadOnlyCollection<long> kept)
        {
            Saved++;
            store.SaveTeam(run, team, workers, kept);
        }

        public IWorkerSpec? LoadWorker(string run, long team, int worker)
        {
            Interlocked.Increment(ref _loaded);
            return store.LoadWorker(run, team, worker);
        }
    }
}
