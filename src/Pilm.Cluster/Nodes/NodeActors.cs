using Akka.Actor;
using Akka.Cluster;
using Akka.Cluster.Sharding;
using Akka.Cluster.Tools.Singleton;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Distribution;

namespace Pilm.Cluster.Nodes;

/// <summary>One node as the cluster's status shows it.</summary>
internal sealed record NodeStatus(string Address, string State, bool Master, int Blocks);

/// <summary>What makes an actor system a node: a shard region, a candidate for the singleton, and a reporter.</summary>
internal sealed class NodeActors
{
    private const string RegionName = "workers";
    private const string ReporterName = "reporter";

    // Whoever asks for the status is waiting, and a healthy node answers in milliseconds.
    private static readonly TimeSpan ReportTimeout = TimeSpan.FromSeconds(1);

    private readonly ActorSystem _system;
    private readonly Akka.Cluster.Cluster _cluster;

    public NodeActors(ActorSystem system, NodeSettings settings, RunStore store)
    {
        _system = system;
        _cluster = Akka.Cluster.Cluster.Get(system);
        var node = new NodeContext(store, settings.Threads)
        {
            Label = $"Node {settings.Listen}: ",
            OnGarbage = settings.OnGarbage,
        };
        Context = node;
        Membership = new Membership(_cluster, settings, store);

        // Starting the journal now takes seconds off a failover.
        Akka.Persistence.Persistence.Instance.Apply(system);

        var allocation = new EvenAllocation(_cluster);
        IActorRef region = StartRegion(allocation);
        Address address = _cluster.SelfAddress;
        node.Courier = system.ActorOf(Props.Create(() => new Courier(node, region, allocation, address)), Courier.Name);
        Props scheduler = Props.Create(() => new RunScheduler(settings, store, node, region));
        var singletonSettings = ClusterSingletonManagerSettings.Create(system);
        system.ActorOf(ClusterSingletonManager.Props(scheduler, PoisonPill.Instance, singletonSettings), "master");
        system.ActorOf(Props.Create(() => new Reporter(node)), ReporterName);
    }

    public NodeContext Context { get; }

    public Membership Membership { get; }

    public bool IsUp => !_cluster.IsTerminated && _cluster.SelfMember.Status == MemberStatus.Up;

    public Task<NodeStatus[]> MembersAsync() => Task.WhenAll(_cluster.State.Members.Select(StatusOfAsync));

    private IActorRef StartRegion(EvenAllocation allocation)
    {
        ClusterSharding sharding = ClusterSharding.Get(_system);
        Props worker = WorkerEntity.Props(Context, () => sharding.ShardRegion(RegionName));
        var settings = ClusterShardingSettings.Create(_system);
        return sharding.Start(RegionName, worker, settings, allocation, allocation, PoisonPill.Instance);
    }

    private async Task<NodeStatus> StatusOfAsync(Member member)
    {
        string address = Endpoint.Of(member.Address).ToString();
        if (_cluster.State.Unreachable.Contains(member))
            return new NodeStatus(address, "unreachable", Master: false, Blocks: 0);
        try
        {
            ActorSelection reporter = _system.ActorSelection(new RootActorPath(member.Address) / "user" / ReporterName);
            NodeReport report = await reporter.Ask<NodeReport>(new ReportRequest(), ReportTimeout);
            return new NodeStatus(address, Names.Of(member.Status), report.IsMaster, report.Workers);
        }
        catch (AskTimeoutException)
        {
            string state = member.Status == MemberStatus.Up ? "silent" : Names.Of(member.Status);
            return new NodeStatus(address, state, Master: false, Blocks: 0);
        }
    }

    private sealed class Reporter : ReceiveActor
    {
        public Reporter(NodeContext node) =>
            Receive<ReportRequest>(_ => Sender.Tell(new NodeReport(node.Workers.Count, node.IsMaster)));
    }
}
