using Akka.Cluster;
using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;

namespace Pilm.Tests.Cluster;

/// <summary>When a node leaves, and when it downs another. There is no actor system, no store and no waiting.</summary>
public class MembershipDecisionTests
{
    private static readonly SelfView Asking = new(Status: null, IsAsking: true);
    private static readonly SelfView AmongOthersWithStore = new(MemberStatus.Up, AnyHasStore: true);

    private readonly SteppedClock _clock = new();
    private MembershipState _state;

    public MembershipDecisionTests() => _state = new MembershipState(_clock).StoreAnswered();

    [Theory]
    [InlineData(MemberStatus.Joining, "still joining")]
    [InlineData(MemberStatus.Leaving, "still leaving")]
    [InlineData(null, "no member lets this node in")]
    public void A_node_waits_twenty_seconds_for_consent(MemberStatus? status, string said)
    {
        SelfView view = Asking with { Status = status };
        Assert.Null(After(100, view));
        Assert.Null(After(20, view));
        Assert.Contains(said, After(0.5, view), StringComparison.Ordinal);
    }

    [Fact]
    public void The_wait_for_consent_begins_anew_after_a_break_or_a_step_forward()
    {
        After(0, Asking);
        After(15, Asking with { IsAsking = false });
        After(1, Asking);
        Assert.Null(After(15, Asking));
        Assert.Null(After(15, new SelfView(MemberStatus.Joining)));
        Assert.Null(After(15, new SelfView(MemberStatus.Joining)));
        Assert.Null(After(15, new SelfView(MemberStatus.Up)));
    }

    [Fact]
    public void A_node_without_the_store_does_not_blame_the_members_for_keeping_it_out()
    {
        _state = _state.StoreFailed();
        After(0, Asking);
        Assert.Null(After(3600, Asking));
    }

    [Fact]
    public void A_node_that_alone_has_lost_the_store_leaves_after_ten_seconds()
    {
        _state = _state.StoreFailed();
        Assert.Null(After(0, AmongOthersWithStore));
        Assert.Null(After(10, AmongOthersWithStore));
        Assert.Contains(
            "lost the store and others have not",
            After(0.5, AmongOthersWithStore),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Nobody_leaves_while_all_lack_the_store_nor_just_because_another_has_it_back_first()
    {
        _state = _state.StoreFailed();
        After(0, new SelfView(MemberStatus.Up));
        Assert.Null(After(3600, new SelfView(MemberStatus.Up)));
        Assert.Null(After(1, AmongOthersWithStore));
        Assert.Null(After(3, AmongOthersWithStore));

        MembershipState late = _state;
        _state = _state.StoreAnswered();
        Assert.Null(After(0.5, AmongOthersWithStore));
        Assert.NotNull(late.Decide(AmongOthersWithStore).ReasonToLeave);
    }

    [Fact]
    public void A_call_to_the_store_that_hangs_counts_as_a_loss_after_five_seconds()
    {
        _clock.Pass(seconds: 4.9);
        Assert.True(_state.HasStore);
        Assert.False(_state.StoreFailed().HasStore);
        _clock.Pass(seconds: 0.1);
        Assert.False(_state.HasStore);
    }

    [Theory]
    [InlineData("b:1", 0, true)]
    [InlineData("a:1", 0, false)]
    [InlineData("b:1", 5, false)]
    public void Of_two_clusters_on_one_store_that_without_the_lowest_live_address_gives_way(
        string ours,
        int lowestSilentSeconds,
        bool leaves
    )
    {
        List<KnownMember> known = [Row("a:1", lowestSilentSeconds), Row("b:1", 0)];
        for (int tick = 0; tick < 60; tick++)
        {
            Assert.Null(After(0.5, AmongOthersWithStore));
            _state = _state.Ranked(known, [ours]);
        }
        Assert.Equal(leaves, After(0, AmongOthersWithStore) is not null);
    }

    [Theory]
    [InlineData(1.1, 60, nameof(PortState.Refusing), null)]
    [InlineData(1.2, 0, nameof(PortState.Refusing), "has died")]
    [InlineData(10, 60, nameof(PortState.Unknown), null)]
    [InlineData(60, 6, nameof(PortState.Unknown), null)]
    [InlineData(10.1, 6.1, nameof(PortState.Unknown), "has fallen silent")]
    [InlineData(10.1, 6.1, nameof(PortState.Listening), "has fallen silent")]
    public void An_unreachable_member_is_downed_only_if_the_store_does_not_hear_of_it_either(
        double silentSeconds,
        double unreachableSeconds,
        string port,
        string? reason
    )
    {
        TimeSpan silence = TimeSpan.FromSeconds(silentSeconds);
        TimeSpan unreachableFor = TimeSpan.FromSeconds(unreachableSeconds);
        Assert.Equal(reason, DeadMembers.ReasonToDown(silence, unreachableFor, Enum.Parse<PortState>(port)));
    }

    [Fact]
    public void A_timer_runs_for_as_long_as_its_condition_holds()
    {
        var timers = new Timers<string>(_clock);
        timers.Keep(["steady", "broken"]);
        _clock.Pass(seconds: 1);
        timers.Keep(["steady"]);
        timers.Keep(["steady", "broken"]);
        _clock.Pass(seconds: 2);
        Assert.Equal((3, 2), (timers["steady"].TotalSeconds, timers["broken"].TotalSeconds));
    }

    private static KnownMember Row(string address, int silentSeconds) =>
        new(new Announcement(address, Release: "", Arithmetic: "", Memory: 0), TimeSpan.FromSeconds(silentSeconds));

    private string? After(double seconds, SelfView view)
    {
        _clock.Pass(seconds);
        (_state, string? reason) = _state.Decide(view);
        return reason;
    }
}
