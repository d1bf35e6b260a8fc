using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Distribution;

namespace Pilm.Tests.Cluster;

/// <summary>Which node gets which workers. Unless a test says otherwise, there are 24 of 100 bytes.</summary>
public sealed class DealerTests
{
    private const long Plenty = 1_000_000;

    private readonly PretendedNodes _nodes = new();
    private WorkerSize[] _sizes = [.. Enumerable.Repeat(new WorkerSize(100, 0, 0), 24)];
    private Attempt _attempt = new Attempt("r", Attempt.FirstNumber(1), 0, 0).WithNewTeam(24);
    private Dealer _dealer = null!;

    [Fact]
    public void Each_node_gets_one_stretch_in_proportion_to_its_threads()
    {
        int[] homes = Start(default, new(1, Plenty, 1), new(2, Plenty, 4), new(3, Plenty, 1));

        Assert.Equal([4, 16, 4], Counts(homes));
        Assert.Equal(3, Homes.From(homes).Starts.Length);
    }

    [Fact]
    public void The_masters_node_gets_less_by_what_it_needs_itself_if_that_is_much_or_its_memory_is_short()
    {
        Assert.Equal([4, 10, 10], Counts(Start(new MemoryNeed(Master: 600, 0), Alike(3))));
        Assert.Equal([8, 8, 8], Counts(Start(new MemoryNeed(Master: 300, 0), Alike(3))));
        Offer[] small = Array.ConvertAll(Alike(3), offer => offer with { Memory = 900 });
        Assert.Equal([6, 9, 9], Counts(Start(new MemoryNeed(Master: 300, 0), small)));
    }

    [Fact]
    public void Workers_that_state_no_size_are_dealt_by_their_number()
    {
        _sizes = new WorkerSize[24];
        Assert.Equal([8, 8, 8], Counts(Start(new MemoryNeed(Master: 600, 0), Alike(3))));
    }

    [Fact]
    public void A_small_node_is_filled_to_the_brim_only_if_the_others_are()
    {
        Assert.Equal([3, 21], Counts(Start(default, new(1, 500, 1), new(2, Plenty, 1))));
        Assert.Equal([5, 19], Counts(Start(default, new(1, 500, 1), new(2, 1900, 1))));
    }

    [Fact]
    public void Each_thread_has_room_to_work_and_for_the_inverse_only_if_that_is_wanted()
    {
        Array.Fill(_sizes, new WorkerSize(100, Solving: 50, Inverting: 200));
        Offer[] nodes = [new(1, 1300, Threads: 2), new(2, 1300, Threads: 2)];

        Assert.Equal([12, 12], Counts(Start(default, nodes)));
        Start(new MemoryNeed(0, 0, WithInverse: true), nodes);
        Assert.False(Measure(_sizes[0]));
        Assert.Throws<NoRoomException>(DealAgain);
    }

    [Fact]
    public void After_the_loss_of_a_node_only_its_workers_move()
    {
        int[] before = Start(default, Alike(4));
        _nodes.Offers = [.. _nodes.Offers.Where(offer => offer.Node != 3)];
        Assert.False(_dealer.Stands(_attempt));

        int[] after = DealAgain();
        Assert.Equal([8, 8, 8], Counts(after));
        Assert.All(before.Zip(after), home => Assert.True(home.First == home.Second || home.First == 3));
    }

    [Theory, InlineData(100, 6), InlineData(1200, 0)]
    public void A_new_master_leaves_the_survivors_where_they_are_unless_it_needs_their_room(long need, int kept)
    {
        _nodes.Tenants = [.. Start(default, Alike(4)).Select((node, worker) => new Tenant(node, worker)).Skip(6)];
        _attempt = _attempt with { Number = Attempt.FirstNumber(2) };

        int[] after = Start(new MemoryNeed(need, 0), Alike(4)[1..]);
        Tenant[] moved = [.. _nodes.Tenants.Where(tenant => after[tenant.Worker] != tenant.Node)];
        Assert.Equal(Enumerable.Repeat(2, 6 - kept), moved.Select(tenant => tenant.Node));
        Assert.Equal(moved, _nodes.Released);
    }

    [Fact]
    public void A_newcomer_relieves_the_others_and_one_that_is_too_small_disturbs_nobody()
    {
        int[] before = Start(default, Alike(2));
        _nodes.Offers = [.. Alike(2), new(9, Memory: 8, Threads: 64)];
        Assert.True(_dealer.Stands(_attempt));

        _nodes.Offers = Alike(3);
        Assert.False(_dealer.Stands(_attempt));
        int[] after = DealAgain();
        Assert.Equal([8, 8, 8], Counts(after));
        Assert.All(before.Zip(after), home => Assert.True(home.First == home.Second || home.Second == 3));
    }

    [Fact]
    public void The_sizes_that_the_workers_measure_overrule_the_guess()
    {
        Start(default, new Offer(1, 1500, 1));
        Assert.True(Measure(new WorkerSize(60, 0, 0)));

        Start(default, new(1, 3000, 1), new(2, Plenty, 1));
        Assert.False(Measure(new WorkerSize(1000, 0, 0)));
        Assert.Equal([3, 21], Counts(DealAgain()));
    }

    [Fact]
    public void A_team_gets_only_what_the_others_leave_until_they_are_released()
    {
        Start(default, new Offer(1, 3000, 1));
        Attempt tree = _attempt.WithNewTeam(24);

        Shortage shortage = Assert.Throws<NoRoomException>(() => _dealer.Deal(tree, TeamKind.Tree, _sizes)).Shortage;
        Assert.Equal(4800, Load.Sum(shortage.Workers).Held);
        _dealer.Forget(_attempt);
        Assert.Equal(Homes.AllOn(1), _dealer.Deal(tree, TeamKind.Tree, _sizes));
    }

    private static Offer[] Alike(int count) =>
        [.. Enumerable.Range(1, count).Select(node => new Offer(node, Plenty, 1))];

    private int[] Counts(int[] homes) => [.. _nodes.Offers.Select(offer => homes.Count(home => home == offer.Node))];

    private int[] Start(MemoryNeed need, params Offer[] offers)
    {
        _nodes.Offers = offers;
        _dealer = new Dealer(_nodes, largeMaster: 500);
        _dealer.Reserve(new() { ["r"] = need });
        return DealAgain();
    }

    private int[] DealAgain()
    {
        _attempt = _attempt.Next();
        Homes homes = _dealer.Deal(_attempt, TeamKind.Blocks, _sizes);
        return [.. Enumerable.Range(0, _sizes.Length).Select(homes.Of)];
    }

    // Returns whether the deal stands.
    private bool Measure(WorkerSize size)
    {
        for (int worker = 0; worker < _sizes.Length; worker++)
            _dealer.NoteSize(_attempt, worker, size);
        return _dealer.Stands(_attempt);
    }
}
