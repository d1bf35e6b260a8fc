using System.Collections.Concurrent;
using Akka.Actor;
using Pilm.Blocks;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Storage;

namespace Pilm.Cluster.Hosting;

/// <summary>The cluster's master and workers in one process, with no socket. It starts in the background, and touches the store only to run.</summary>
internal sealed class EmbeddedSystem : IDisposable
{
    private readonly Database _database;
    private readonly Workplace _workplace;
    private readonly Task<ActorSystem> _system;

    public EmbeddedSystem(Database database, int threads)
    {
        (_database, _workplace) = (database, new Workplace(new MemoryShelf(), threads));
        _system = Task.Run(() =>
        {
            var system = ActorSystem.Create("pilm", Hocon.Shared(database, threads));
            Akka.Persistence.Persistence.Instance.Apply(system);
            return system;
        });
    }

    /// <summary>Runs to the end, from the run's newest checkpoint if it has one.</summary>
    public void Run(IRun run)
    {
        var ended = new TaskCompletionSource();
        _system.GetAwaiter().GetResult().ActorOf(Props.Create(() => new Guardian(run, _workplace, ended)));
        ended.Task.GetAwaiter().GetResult();
    }

    public void Dispose()
    {
        ((Task)_system).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        if (_system.IsCompletedSuccessfully)
            _system.Result.Terminate().Wait();
        _database.Close();
    }

    private sealed class Guardian : ReceiveActor
    {
        public Guardian(IRun run, Workplace workplace, TaskCompletionSource ended)
        {
            IActorRef region = Context.ActorOf(Props.Create(() => new LocalRegion(workplace)), "workers");
            Context.Watch(Context.ActorOf(RunMaster.Props(run, workplace, region), "master"));
            Receive<RunEnded>(end => _ = end.Error is null ? ended.TrySetResult() : ended.TrySetException(end.Error));
            Receive<Terminated>(_ =>
            {
                ended.TrySetException(new StoreUnavailableException("The run's master stopped."));
                Context.Stop(Self);
            });
        }

        protected override SupervisorStrategy SupervisorStrategy() => Akka.Actor.SupervisorStrategy.StoppingStrategy;
    }

    // One process loses its workers only all together, and then cuts its blocks again from the stored job.
    private sealed class MemoryShelf : IShelf
    {
        private readonly ConcurrentDictionary<string, (long Team, IReadOnlyList<WorkerSpec> Workers)> _teams = new();

        public void Put(string run, long team, IReadOnlyList<WorkerSpec> workers) => _teams[run] = (team, workers);

        public WorkerSpec? Take(string run, long team, int worker) =>
            _teams.TryGetValue(run, out var held) && held.Team == team ? held.Workers[worker] : null;
    }
}
