using Akka.Actor;
using Akka.Cluster;
using Akka.Cluster.Sharding;
using Akka.Cluster.Tools.Singleton;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Storage;

namespace Pilm.Cluster.Nodes;

/// <summary>One node as <c>pilm status</c> shows it.</summary>
internal sealed record NodeStatus(string Address, string State, bool Master, int Blocks);

/// <summary>The actors that make one actor system a node: a shard region, a candidate for the singleton, and a reporter.</summary>
internal sealed class NodeActors
{
    private static readonly TimeSpan ReportTimeout = TimeSpan.FromSeconds(1);

    private readonly ActorSystem _system;
    private readonly Akka.Cluster.Cluster _cluster;

    public NodeActors(ActorSystem system, NodeSettings settings, RunStore store)
    {
        (_system, _cluster) = (system, Akka.Cluster.Cluster.Get(system));
        Workplace workplace = Workplace = new Workplace(store, settings.Threads)
        {
            Label = $"Node {settings.Listen}: ",
        };
        Membership = new Membership(_cluster, settings, store);
        Akka.Persistence.Persistence.Instance.Apply(system);

        var (sharding, allocation) = (ClusterSharding.Get(system), new EvenAllocation(_cluster));
        Props worker = WorkerEntity.Props(workplace, () => sharding.ShardRegion("workers"));
        IActorRef region = sharding.Start(
            "workers",
            worker,
            ClusterShardingSettings.Create(system),
            allocation,
            allocation,
            PoisonPill.Instance
        );
        Props scheduler = Props.Create(() => new RunScheduler(settings, store, workplace, region));
        system.ActorOf(
            ClusterSingletonManager.Props(
                scheduler,
                PoisonPill.Instance,
                ClusterSingletonManagerSettings.Create(system)
            ),
            "master"
        );
        system.ActorOf(Props.Create(() => new Reporter(workplace)), "reporter");
    }

    public Workplace Workplace { get; }

    public Membership Membership { get; }

    public bool IsUp => !_cluster.IsTerminated && _cluster.SelfMember.Status == MemberStatus.Up;

    public Task<NodeStatus[]> MembersAsync() =>
        Task.WhenAll(
            _cluster.State.Members.Select(async member =>
            {
                string address = Endpoint.Of(member.Address).ToString();
                if (_cluster.State.Unreachable.Contains(member))
                    return new NodeStatus(address, "unreachable", false, 0);
                try
                {
                    var report = await _system
                        .ActorSelection(new RootActorPath(member.Address) / "user" / "reporter")
                        .Ask<NodeReport>(new ReportRequest(), ReportTimeout);
                    return new NodeStatus(address, Names.Of(member.Status), report.IsMaster, report.Workers);
                }
                catch (AskTimeoutException)
                {
                    return new NodeStatus(
                        address,
                        member.Status == MemberStatus.Up ? "silent" : Names.Of(member.Status),
                        false,
                        0
                    );
                }
            })
        );

    private sealed class Reporter : ReceiveActor
    {
        public Reporter(Workplace workplace) =>
            Receive<ReportRequest>(_ => Sender.Tell(new NodeReport(workplace.LoadedWorkers, workplace.IsMaster)));
    }
}
