using Akka.Actor;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Wire;
using Pilm.Continuation;
using Pilm.Distribution;

namespace Pilm.Cluster.Hosting;

/// <summary>Puts each worker in an actor, and hands every round of the caller's method to their router.</summary>
internal sealed class AgentHost : IRunHost, ITeam, IDisposable
{
    private readonly NodeContext _node;
    private readonly IActorRef _guardian;
    private readonly CancellationToken _stopping;
    private readonly TaskCompletionSource<IMessage[]> _routerStopped = new();
    private Attempt _attempt = new("agents", Number: 0, Team: 0, TeamSize: 0);

    public AgentHost(ActorSystem system, Action onPeerMessage, CancellationToken stopping)
    {
        _node = new NodeContext(new MemoryBlockStore(), Threads) { OnPeerMessage = onPeerMessage };
        _guardian = system.ActorOf(Props.Create(() => new Guardian(_node, _routerStopped)));
        _stopping = stopping;
    }

    public int Threads => 1;

    public bool IsCancelled => _stopping.IsCancellationRequested;

    public int Size => _attempt.TeamSize;

    public ITeam StartWorkers(TeamKind kind, IReadOnlyList<IWorkerSpec> workers)
    {
        _attempt = _attempt.WithNewTeam(workers.Count);
        _node.Blocks.SaveTeam(_attempt.Run, _attempt.Team, workers, kept: []);
        return this;
    }

    public IMessage[] Exchange(Addressed[] requests, int[] repliers)
    {
        var round = new Round(_attempt, TeamKind.Agents, requests, repliers);
        _guardian.Tell(round);
        Task<IMessage[]>[] ends = [round.Replies.Task, _routerStopped.Task];
        try
        {
            return ends[Task.WaitAny(ends, _stopping)].GetAwaiter().GetResult();
        }
        catch (WorkersLostException)
        {
            _attempt = _attempt.Next();
            throw;
        }
    }

    public void Checkpoint(SolverState state) { }

    public void Dispose() => _guardian.Tell(PoisonPill.Instance);

    /// <summary>Stands where a run has its master.</summary>
    private sealed class Guardian : ReceiveActor
    {
        public Guardian(NodeContext node, TaskCompletionSource<IMessage[]> routerStopped)
        {
            IActorRef region = Context.ActorOf(LocalRegion.Props(node), "workers");
            IActorRef router = Context.Watch(Context.ActorOf(StrategyRouter.Props(node, region), "router"));
            Context.Watch(region);
            Receive<Round>(router.Forward);
            Receive<Terminated>(_ => routerStopped.TrySetException(new WorkerFailedException("The router stopped.")));
        }

        protected override SupervisorStrategy SupervisorStrategy() => Akka.Actor.SupervisorStrategy.StoppingStrategy;
    }
}
