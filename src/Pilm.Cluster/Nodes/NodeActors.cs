using Akka.Actor;
using Akka.Cluster.Sharding;
using Akka.Cluster.Tools.Singleton;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Nodes;

/// <summary>What makes an actor system a node: its shard region, its bid for the singleton, its watchdog.</summary>
internal sealed class NodeActors
{
    private const string RegionName = "workers";

    private readonly ActorSystem _system;
    private readonly NodeSettings _settings;
    private readonly Watchdog _watchdog;

    public NodeActors(ActorSystem system, NodeSettings settings, RunStore store, BrokenLinks links)
    {
        _system = system;
        _settings = settings;
        var cluster = Akka.Cluster.Cluster.Get(system);
        var node = new NodeContext(store, settings.Threads)
        {
            Label = $"Node {settings.Listen}: ",
            OnGarbage = settings.OnGarbage,
            OnPhaseEnd = settings.OnPhaseEnd,
            Teams = new SharedTeams(store, Build.Release),
        };
        Context = node;
        Membership = new Membership(cluster, settings, store, links);
        _watchdog = new Watchdog(settings, store, () =>
            Membership.HasStore && Membership.Wait?.Cause != WaitCause.Release
        );
        Reports = new NodeReports(cluster, Report, node.Workers);
        system.ActorOf(Props.Create(() => new QuarantineWatch(settings.Log)), "quarantine");
        Akka.Persistence.Persistence.Instance.Apply(system);

        var allocation = new HomeShards(cluster);
        IActorRef region = StartRegion(allocation);
        cluster.RegisterOnMemberUp(() => allocation.StartOwnShard(region));
        Address address = cluster.SelfAddress;
        node.FlowController = system.ActorOf(
            Props.Create(() => new FlowController(node, region, allocation, address)),
            FlowController.Name
        );
        node.RegionOf = home =>
            allocation.AddressOf(home) is { } at
                ? system.ActorSelection(new RootActorPath(at) / region.Path.Elements)
                : null;
        var dealer = new Dealer(new Landlords(cluster, node, region));
        node.Dealer = dealer;
        Props scheduler = Props.Create(() => new RunScheduler(settings, store, node, region, dealer));
        var singletonSettings = ClusterSingletonManagerSettings.Create(system).WithLeaseSettings(MasterLease.Usage);
        system.ActorOf(
            ClusterSingletonManager.Props(scheduler, new RunScheduler.HandOver(), singletonSettings),
            "master"
        );
    }

    public NodeContext Context { get; }

    public Membership Membership { get; }

    public NodeReports Reports { get; }

    /// <summary>What keeps this node from its work.</summary>
    public IEnumerable<Wait> Waits =>
        new[] { Membership.Wait, _settings.Database.LackOfSpace, _settings.Identity?.Lapse }.OfType<Wait>();

    /// <summary>The watchdog, which may still be at the store when <see cref="KeepAsync"/> returns.</summary>
    public Task Watching { get; private set; } = Task.CompletedTask;

    /// <summary>Keeps the node in its cluster. When it returns, the actor system is of no more use.</summary>
    /// <exception cref="InputException">A later release has written the store.</exception>
    public async Task KeepAsync(CancellationToken stopping)
    {
        var leaving = new CancellationTokenSource();
        Watching = Threads.Start(() =>
        {
            using (leaving)
                _watchdog.Watch(leaving.Token);
        });
        try
        {
            await Membership.KeepAsync(Reports.AnyHasStoreAsync, stopping);
        }
        finally
        {
            await leaving.CancelAsync();
        }
    }

    /// <summary>Hands over the blocks and the singleton, if it still has any. Each step has a bound.</summary>
    public async Task LeaveAsync()
    {
        await CoordinatedShutdown.Get(_system).Run(CoordinatedShutdown.ClrExitReason.Instance);
        await _system.WhenTerminated;
    }

    private NodeReport Report()
    {
        IEnumerable<string> troubles = Waits.Select(wait => wait.Reason).Union(_settings.Warnings());
        return new NodeReport(Context.Workers.Count, Context.IsMaster, Membership.HasStore, string.Join(' ', troubles));
    }

    private IActorRef StartRegion(HomeShards allocation)
    {
        ClusterSharding sharding = ClusterSharding.Get(_system);
        Props worker = WorkerEntity.Props(Context, () => sharding.ShardRegion(RegionName));
        var settings = ClusterShardingSettings.Create(_system);
        return sharding.Start(RegionName, worker, settings, allocation, allocation, PoisonPill.Instance);
    }
}
