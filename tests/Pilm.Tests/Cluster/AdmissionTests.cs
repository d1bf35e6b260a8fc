using Pilm.Cli.Runs;
using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;

namespace Pilm.Tests.Cluster;

/// <summary>Which runs get a master.</summary>
public sealed class AdmissionTests : IDisposable
{
    private readonly Scratch _scratch = new();
    private readonly PretendedNodes _nodes = new(new Offer(1, 1 << 30, 1));
    private readonly RunStore _store;
    private readonly NodeSettings _settings;

    public AdmissionTests()
    {
        var database = Database.Sqlite(_scratch["store.db"]);
        Schema.Ensure(database);
        _store = new RunStore(database, InputSource.Catalog());
        _settings = new NodeSettings(new Endpoint("127.0.0.1", 4053), [], database, _store.Catalog, _ => { })
        {
            OptionNames = new("", "", "", "", ""),
        };
    }

    [Fact]
    public void A_run_that_can_never_fit_is_overtaken_and_one_that_waits_its_turn_is_not()
    {
        var room = new ClusterRoom(places: 9, new Offer(1, Memory: 100, 1), [new Offer(2, Memory: 30, 1)]);
        Assert.Equal(WaitCause.Memory, room.Admit(new MemoryNeed(Master: 101, Workers: 0))?.Cause);
        Assert.Null(room.Admit(new MemoryNeed(Master: 40, Workers: 60)));
        Assert.Equal(WaitCause.Turn, room.Admit(new MemoryNeed(Master: 31, Workers: 0))?.Cause);
        Assert.Equal(WaitCause.Turn, room.Admit(new MemoryNeed(Master: 1, Workers: 0))?.Cause);
    }

    [Fact]
    public void A_run_whose_workers_did_not_fit_is_tried_again_only_when_they_would()
    {
        const long Megabyte = 1 << 20;
        Offer[] nodes = [.. Enumerable.Range(0, 4).Select(node => new Offer(node, 100 * Megabyte, Threads: 1))];
        Load[] workers = [.. Enumerable.Repeat(new Load(40 * Megabyte, 9 * Megabyte, 9 * Megabyte), 6)];
        var shortage = new Shortage(workers, nodes[..2], HadCompany: false);
        var need = new MemoryNeed(Master: 70 * Megabyte, Workers: 0);

        Assert.Equal(
            "It needs about 70 MB on the master's node and 240 MB for its blocks, of which the largest takes 40 MB. "
                + "Each thread that works on them needs up to 9 MB more. The 3 nodes have 300 MB together.",
            new ClusterRoom(places: 2, nodes[0], nodes[1..3]).Admit(need, shortage)?.Reason
        );
        Assert.Null(new ClusterRoom(places: 2, nodes[0], nodes[1..]).Admit(need, shortage));
    }

    [Fact]
    public void A_run_that_is_handed_over_in_good_order_is_never_suspected()
    {
        Queue("a");
        for (int master = 0; master < 2 * OpenRun.MaxTakeovers; master++)
        {
            RunPlanner planner = NewPlanner();
            Assert.Equal(0, Assert.Single(planner.Plan([], []).Start).Takeovers);
            planner.HandOver();
        }

        // This one dies.
        NewPlanner().Plan([], []);
        Assert.Equal(1, Assert.Single(NewPlanner().Plan([], []).Start).Takeovers);
    }

    [Fact]
    public void A_run_that_kills_its_master_is_failed_although_a_small_node_stands_in_between()
    {
        Queue("a");
        _store.Blobs.Write(new BlobKey("a", BlobKey.Job), stream => stream.Write(new byte[1000]));
        var small = new Dealer(new PretendedNodes(new Offer(2, Memory: 8, 1), _nodes.Offers[0]));
        int masters = 0;
        while (NewPlanner().Plan([], []).Start is [_] && masters++ < 10)
        {
            Orders orders = new RunPlanner(_settings, _store, small, "").Plan([], []);
            Assert.Equal(_store.Runs.Find("a")!.IsOpen, orders.MustStepDown);
        }
        Assert.Equal((OpenRun.MaxTakeovers, "failed"), (masters, _store.Runs.Find("a")!.State));
    }

    [Theory, InlineData("a", "b"), InlineData("b", "a")]
    public void Of_two_runs_only_the_one_that_kills_its_masters_fails(string poison, string innocent)
    {
        Queue("a", "b");
        for (int master = 0; master < 10 && _store.Runs.Find(poison)!.IsOpen; master++)
        {
            // Each pass is a new master, which lives until it starts the poison. Others advance only if left alone.
            var planner = NewPlanner();
            List<RunRecord> started = planner.Plan([], []).Start;
            if (started is [var alone] && alone.Id == innocent)
            {
                _store.Runs.End(innocent, 0, "converged", null);
                planner.Plan([], []);
            }
        }
        Assert.Equal("failed", _store.Runs.Find(poison)!.State);
        Assert.Equal("converged", _store.Runs.Find(innocent)!.State);
    }

    [Fact]
    public void A_run_that_kills_the_nodes_of_its_workers_fails_too()
    {
        Queue("a");
        var planner = NewPlanner();
        var clock = new SteppedClock();
        int masters = 0;
        while (planner.Plan([], []).Start is [var record] && masters++ < 10)
        {
            var run = new ClusterRun(record, _store, _settings) { Pulse = new RunPulse(clock) };
            run.Pulse.LostNode();
            run.Pulse.LostNode();
            Assert.Empty(planner.Plan([run], []).Stop);
            clock.Pass(TimeSpan.FromMinutes(1));
            run.Pulse.LostNode();
            Assert.Equal([run], planner.Plan([run], []).Stop);
        }
        Assert.Equal((OpenRun.MaxTakeovers, "failed"), (masters, _store.Runs.Find("a")!.State));
    }

    [Fact]
    public void A_run_says_why_it_stands_still()
    {
        var clock = new SteppedClock();
        var pulse = new RunPulse(clock);
        Endpoint[] unreachable = [new("b.example", 4053)];
        pulse.Exchanged();
        Assert.Null(pulse.WaitWith(unreachable));

        clock.Pass(TimeSpan.FromSeconds(5));
        Assert.Null(pulse.WaitWith([]));
        Assert.Contains("b.example:4053", pulse.WaitWith(unreachable)!.Reason, StringComparison.Ordinal);
        pulse.LostWorkers();
        Assert.Equal(WaitCause.Workers, pulse.WaitWith([])?.Cause);

        clock.Pass(TimeSpan.FromMinutes(11));
        pulse.Exchanged();
        Assert.Equal(WaitCause.Iteration, pulse.WaitWith([])?.Cause);
        pulse.Advanced();
        Assert.Null(pulse.WaitWith([]));
    }

    public void Dispose()
    {
        _store.Database.Close();
        _scratch.Dispose();
    }

    private RunPlanner NewPlanner() => new(_settings, _store, new Dealer(_nodes), "");

    private void Queue(params string[] names) =>
        Array.ForEach(names, name => _store.Runs.Add(new RunRecord(name, name, "network", "", "{}", "")));
}
