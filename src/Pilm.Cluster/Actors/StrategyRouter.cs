using Akka.Actor;
using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Actors;

/// <summary>
/// Coordinates the agents of a ring or a clique tree for a master: it hands each round to the agent that begins it,
/// and waits for the one that ends it. In between the agents talk to each other.
/// </summary>
internal sealed class StrategyRouter : ReceiveActor, IWithTimers
{
    private readonly TeamLink _agents;

    public StrategyRouter(NodeContext node, IActorRef region)
    {
        _agents = new TeamLink(node, region, Self);
        Receive<Round>(round => _agents.Begin(round, Timers));
        Receive<StopTeam>(stop => _agents.ReleaseWorkers(stop.Kind));
        Receive<IFromWorker>(_agents.Handle);
        Receive<TeamLink.ProbeDue>(_ => _agents.SendProbes());
    }

    public ITimerScheduler Timers { get; set; } = null!;

    public static Props Props(NodeContext node, IActorRef region) =>
        Akka.Actor.Props.Create(() => new StrategyRouter(node, region));

    protected override void PostStop() => _agents.ReleaseWorkers();
}
