using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Cluster;
using Akka.Configuration;
using Akka.Remote;
using Akka.TestKit.Xunit2;
using Pilm.Cli.Runs;
using Pilm.Cluster.Nodes;
using Pilm.Cluster.Storage;

namespace Pilm.Tests.Cluster;

/// <summary>A membership on a real cluster extension and store, whose ticks and clock are the test's.</summary>
public sealed class MembershipActorTests : TestKit
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    private readonly Scratch _scratch;
    private readonly NodeSettings _settings;
    private readonly RunStore _store;
    private readonly SteppedClock _clock = new();
    private readonly Akka.Cluster.Cluster _cluster;

    public MembershipActorTests()
        : this(new Scratch(), new Endpoint("127.0.0.1", Running.FreePort())) { }

    private MembershipActorTests(Scratch scratch, Endpoint listen)
        : base(SetupFor(SettingsFor(scratch, listen)))
    {
        _scratch = scratch;
        _settings = SettingsFor(scratch, listen) with { Clock = _clock };
        _store = new RunStore(_settings.Database, _settings.Catalog);
        _store.EnsureSchema();
        _cluster = Akka.Cluster.Cluster.Get(Sys);
    }

    [Fact]
    public async Task The_first_node_founds_a_cluster_announces_itself_and_withdraws()
    {
        Membership membership = await FoundAsync();
        _clock.Pass(seconds: 3600);
        Assert.Null(await TickAsync(membership));
        Assert.Equal((true, true, null), (membership.IsUp, membership.HasStore, membership.Wait));
        Assert.Equal(_settings.Listen.ToString(), Assert.Single(_store.Presence.Members()).Address);

        membership.Withdraw();
        Assert.Empty(_store.Presence.Members());
    }

    [Theory, InlineData(true), InlineData(false)]
    public async Task An_unanswered_node_starts_afresh_unless_its_actor_system_is_a_hosts(bool canRestart)
    {
        using var member = new Impostor(_store.Database, Build.Release);
        Membership membership = MembershipOf(_settings with { CanRestart = canRestart });
        Assert.Null(await TickAsync(membership));
        Assert.StartsWith("It has asked", membership.Wait!.Reason, StringComparison.Ordinal);

        _clock.Pass(seconds: 21);
        Assert.Equal(canRestart, await TickAsync(membership) is not null);
    }

    [Fact]
    public async Task A_refused_node_waits_for_as_long_as_it_takes()
    {
        using var member = new Impostor(_store.Database, release: "9.9");
        Membership membership = MembershipOf(_settings);
        await TickAsync(membership);
        _clock.Pass(seconds: 3600);
        Assert.Null(await TickAsync(membership));
        Assert.Equal(WaitCause.Release, membership.Wait!.Cause);
    }

    [Fact]
    public async Task A_node_downs_itself_when_a_member_refuses_it_for_good_and_not_when_a_stranger_does()
    {
        await FoundAsync();
        IActorRef watch = Sys.ActorOf(Props.Create(() => new QuarantineWatch(line => TestActor.Tell(line))));
        _cluster.Subscribe(TestActor, ClusterEvent.InitialStateAsSnapshot, typeof(ClusterEvent.MemberDowned));
        await ExpectMsgAsync<ClusterEvent.CurrentClusterState>(Patience);

        watch.Tell(new ThisActorSystemQuarantinedEvent(_cluster.SelfAddress, _cluster.SelfAddress.WithPort(1)));
        watch.Tell(new ThisActorSystemQuarantinedEvent(_cluster.SelfAddress, _cluster.SelfAddress));

        await ExpectMsgAsync($"{_settings.Listen} has gone on without this node", Patience);
        await FishForMessageAsync(message => message is ClusterEvent.MemberDowned, Patience);
    }

    protected override void Dispose(bool disposing)
    {
        base.Dispose(disposing);
        _store.Database.Close();
        _scratch.Dispose();
    }

    private static NodeSettings SettingsFor(Scratch scratch, Endpoint listen) =>
        new(listen, [], Database.Sqlite(scratch["cluster.db"]), InputSource.Catalog(), _ => { })
        {
            OptionNames = new("", "", "", "", ""),
        };

    private static ActorSystemSetup SetupFor(NodeSettings settings)
    {
        Config config = ConfigurationFactory
            .ParseString("akka.loggers = [\"Akka.TestKit.TestEventListener, Akka.TestKit\"], akka.loglevel = OFF")
            .WithFallback(settings.ToConfig());
        return ActorSystemSetup.Create([BootstrapSetup.Create().WithConfig(config), .. settings.ToSetups()]);
    }

    private static Task<string?> TickAsync(Membership membership) => membership.TickAsync(() => Task.FromResult(false));

    private Membership MembershipOf(NodeSettings settings) =>
        new(_cluster, settings, _store, new BrokenLinks(settings.Listen.ToString()));

    private async Task<Membership> FoundAsync()
    {
        Membership membership = MembershipOf(_settings);
        Assert.Null(await TickAsync(membership));
        await AwaitConditionAsync(() => Task.FromResult(membership.IsUp), Patience);
        return membership;
    }
}
