using Akka.Actor;
using Akka.Persistence;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Distribution;

namespace Pilm.Cluster.Actors;

/// <summary>
/// Drives one run. It claims the run in the journal, starts its solver's thread from the newest snapshot, exchanges
/// each round with the block workers or hands it to the router, and commits each checkpoint. On any trouble with the
/// store it tells its parent and stops.
/// </summary>
internal sealed class RunMaster : ReceivePersistentActor, IWithTimers, IDisposable
{
    private readonly IRun _run;
    private readonly NodeContext _node;
    private readonly IActorRef _region;
    private readonly TeamLink _blocks;
    private readonly Database _database = StoreSetup.DatabaseOf(Context.System);
    private readonly CancellationTokenSource _stopping = new();
    private IActorRef? _router;
    private IActorRef _awaitingSave = ActorRefs.Nobody;
    private CheckpointPointer? _recovered;

    public RunMaster(IRun run, NodeContext node, IActorRef region)
    {
        _run = run;
        _node = node;
        _region = region;
        JournalPluginId = SqlPlugins.Journal;
        SnapshotPluginId = SqlPlugins.Snapshots;
        _blocks = new TeamLink(node, region, Self);

        Recover<SnapshotOffer>(offer => _recovered = (CheckpointPointer)offer.Snapshot);
        Recover<RecoveryCompleted>(_ => Persist(new RunEvent(RunEventKind.Claimed), _ => StartSolving()));

        Command<Round>(Begin);
        Command<StopTeam>(stop =>
        {
            _blocks.ReleaseWorkers(stop.Kind);
            _router?.Tell(stop);
        });
        Command<IFromWorker>(_blocks.Handle);
        Command<TeamLink.ProbeDue>(_ => _blocks.SendProbes());

        Command<Record>(Write);
        Command<SaveSnapshotSuccess>(_ => _awaitingSave.Tell(new Recorded()));
        Command<SaveSnapshotFailure>(failure => Interrupt(failure.Cause));
        Command<RunEnded>(End);
    }

    // Of the events only the highest number matters, so none is read.
    public override Recovery Recovery { get; } = new(SnapshotSelectionCriteria.Latest, long.MaxValue, replayMax: 0);

    public override string PersistenceId => RunRecord.PersistenceIdOf(_run.Id);

    public ITimerScheduler Timers { get; set; } = null!;

    public static Props Props(IRun run, NodeContext node, IActorRef region) =>
        Akka.Actor.Props.Create(() => new RunMaster(run, node, region));

    public void Dispose() => _stopping.Dispose();

    protected override void PostStop()
    {
        _stopping.Cancel();
        _blocks.ReleaseWorkers();
        base.PostStop();
    }

    protected override void OnPersistFailure(Exception cause, object @event, long sequenceNr) => Interrupt(cause);

    protected override void OnPersistRejected(Exception cause, object @event, long sequenceNr) => Interrupt(cause);

    protected override void OnRecoveryFailure(Exception reason, object? message = null) => Interrupt(reason);

    // A restarted router would have forgotten the round that the method waits for.
    protected override SupervisorStrategy SupervisorStrategy() =>
        new OneForOneStrategy(error =>
        {
            Self.Tell(new RunEnded(_run.Id, error));
            return Directive.Stop;
        });

    private void StartSolving()
    {
        // The claim's place in the journal is above that of every earlier master's.
        var link = new MasterLink(_run, _node, Self, epoch: LastSequenceNr, _stopping.Token);
        var solver = new SolverThread(_run, _node, link, new Checkpoints(_database, _run.Id));
        Threads
            .Start(() => solver.Run(_recovered))
            .PipeTo(
                Self,
                success: () => new RunEnded(_run.Id, Error: null),
                failure: error => new RunEnded(_run.Id, StoreFailure.CauseOf(error))
            );
    }

    private void Begin(Round round)
    {
        if (round.Kind != TeamKind.Agents)
        {
            _blocks.Begin(round, Timers);
            return;
        }
        _router ??= Context.ActorOf(StrategyRouter.Props(_node, _region), "router");
        _router.Tell(round);
    }

    // The next iteration's rounds pass through this mailbox meanwhile, so nothing may be stashed.
    private void Write(Record record)
    {
        IActorRef asker = Sender;
        PersistAsync(record.Event, _ =>
        {
            if (record.Snapshot is null)
            {
                asker.Tell(new Recorded());
                return;
            }
            _awaitingSave = asker;
            SaveSnapshot(record.Snapshot);
        });
    }

    private void Interrupt(Exception cause) => End(new RunEnded(_run.Id, SqlPlugins.Explain(cause, _database)));

    private void End(RunEnded ended)
    {
        Context.Parent.Tell(ended);
        Context.Stop(Self);
    }

    /// <summary>Answered once both are safe in the store, and so only if this master still owns the run.</summary>
    public sealed record Record(RunEvent Event, CheckpointPointer? Snapshot);

    public sealed record Recorded;
}
