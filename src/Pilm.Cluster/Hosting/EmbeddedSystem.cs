using Akka.Actor;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Storage;

namespace Pilm.Cluster.Hosting;

/// <summary>
/// The cluster's master and workers in one process, with no socket. It starts in the background, and touches the
/// store only to run.
/// </summary>
internal sealed class EmbeddedSystem : IEmbeddedRunner
{
    private readonly Database _database;
    private readonly NodeContext _node;
    private readonly Task<ActorSystem> _system;

    /// <param name="database">For the checkpoints.</param>
    /// <param name="threads">For the workers.</param>
    /// <param name="onGarbage">See <see cref="NodeContext.OnGarbage"/>.</param>
    public EmbeddedSystem(Database database, int threads, Action? onGarbage = null)
    {
        _database = database;
        _node = new NodeContext(new MemoryBlockStore(), threads) { OnGarbage = onGarbage };
        _system = Task.Run(() =>
        {
            ActorSystem system = Hocon.StartSystem("pilm", Hocon.Shared(threads), SqlPlugins.SetupsFor(database));
            Akka.Persistence.Persistence.Instance.Apply(system);
            return system;
        });
    }

    public void Run(IRun run)
    {
        var ended = new TaskCompletionSource();
        ActorSystem system = _system.GetAwaiter().GetResult();
        system.ActorOf(Props.Create(() => new Guardian(run, _node, ended)));
        ended.Task.GetAwaiter().GetResult();
    }

    public void Dispose()
    {
        // A failure to start has been reported by Run, or no longer matters.
        ((Task)_system).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        if (_system.IsCompletedSuccessfully)
            _system.Result.Terminate().Wait();
        _database.Close();
    }

    /// <summary>Stands where a cluster has its scheduler and its shard region.</summary>
    private sealed class Guardian : ReceiveActor
    {
        public Guardian(IRun run, NodeContext node, TaskCompletionSource ended)
        {
            IActorRef region = Context.ActorOf(LocalRegion.Props(node), "workers");
            Context.Watch(Context.ActorOf(RunMaster.Props(run, node, region), "master"));
            Receive<RunEnded>(end =>
            {
                if (end.Error is null)
                    ended.TrySetResult();
                else
                    ended.TrySetException(end.Error);
            });
            Receive<Terminated>(_ =>
            {
                ended.TrySetException(new StoreUnavailableException("The run's master stopped."));
                Context.Stop(Self);
            });
        }

        protected override SupervisorStrategy SupervisorStrategy() => Akka.Actor.SupervisorStrategy.StoppingStrategy;
    }
}
