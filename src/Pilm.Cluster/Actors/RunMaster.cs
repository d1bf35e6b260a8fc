using Akka.Actor;
using Akka.Persistence;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Continuation;
using Pilm.Distribution;

namespace Pilm.Cluster.Actors;

/// <summary>
/// Drives one run. It recovers the newest sound checkpoint, runs the method from there, exchanges each round with the
/// block workers or hands it to the router, and stores each iteration. On any trouble with the store it tells its
/// parent and stops.
/// </summary>
internal sealed class RunMaster : ReceivePersistentActor, IWithTimers, IDisposable
{
    private readonly IRun _run;
    private readonly NodeContext _node;
    private readonly IActorRef _region;
    private readonly TeamLink _blocks;
    private readonly CancellationTokenSource _stopping = new();
    private IActorRef? _router;
    private IActorRef _awaitingSave = ActorRefs.Nobody;
    private Checkpoint? _recovered;
    private bool _hasSkippedDamage;
    private long _newestSnapshot;
    private int _iteration;

    public RunMaster(IRun run, NodeContext node, IActorRef region)
    {
        _run = run;
        _node = node;
        _region = region;
        JournalPluginId = JournalPlugin.Id;
        SnapshotPluginId = CheckpointPlugin.Id;
        _blocks = new TeamLink(node, region, Self);
        HandleRecovery();
        HandleRounds();
        HandleStoring();
        Command<RunEnded>(End);
    }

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

    private void HandleRecovery()
    {
        Recover<SnapshotOffer>(offer => NoteSnapshot(offer.Metadata, offer.Snapshot));
        Recover<RunEvent>(_ => { });
        Recover<RecoveryCompleted>(_ => ClaimOrLookBack());
        Command<LoadSnapshotResult>(result =>
        {
            NoteSnapshot(result.Snapshot?.Metadata, result.Snapshot?.Snapshot);
            ClaimOrLookBack();
        });
        Command<LoadSnapshotFailed>(failure => Interrupt(failure.Cause));
    }

    private void HandleRounds()
    {
        Command<Round>(Begin);
        Command<IFromWorker>(_blocks.Handle);
        Command<TeamLink.ProbeDue>(_ => _blocks.SendProbes());
    }

    private void HandleStoring()
    {
        Command<Store>(store =>
        {
            _iteration = store.State.Iteration;
            _awaitingSave = Sender;
            Record(RunEventKind.Iterated, () => SaveSnapshot(new Checkpoint(store.State)));
        });
        Command<SaveSnapshotSuccess>(saved => Prune(saved.Metadata.SequenceNr));
        Command<SaveSnapshotFailure>(failure => Interrupt(failure.Cause));
        Command<DeleteSnapshotsSuccess>(_ => AcknowledgeSave());
        Command<DeleteSnapshotsFailure>(_ => AcknowledgeSave());
        Command<Reclaim>(_ => RecordAndAnswer(RunEventKind.Claimed));
        Command<Finish>(_ => RecordAndAnswer(RunEventKind.Finished));
    }

    private void NoteSnapshot(SnapshotMetadata? metadata, object? snapshot)
    {
        _newestSnapshot = metadata?.SequenceNr ?? 0;
        _recovered = metadata is null ? null : snapshot as Checkpoint ?? new Checkpoint(State: null);
    }

    private void ClaimOrLookBack()
    {
        if (_recovered is { Fault: NotSupportedException fromLaterRelease })
        {
            End(new RunEnded(_run.Id, fromLaterRelease));
        }
        else if (_recovered is { State: null })
        {
            _hasSkippedDamage = true;
            LoadSnapshot(SnapshotterId, new SnapshotSelectionCriteria(_newestSnapshot - 1), _newestSnapshot - 1);
        }
        else
        {
            _iteration = _recovered?.State?.Iteration ?? 0;
            Record(RunEventKind.Claimed, StartSolving);
        }
    }

    private void StartSolving()
    {
        // The claim's place in the journal is above that of every earlier master's.
        long epoch = LastSequenceNr;
        SolverState? checkpoint = epoch == 1 ? null : Resumed(_recovered?.State ?? SolverState.NotBegun);
        _recovered = null;
        new SolverThread(_run, _node, Self, epoch, _stopping.Token).Start(checkpoint);
    }

    private SolverState Resumed(SolverState stored)
    {
        SolverState state = stored with { ResumedFrom = stored.Iteration };
        if (!_hasSkippedDamage)
            return state;
        return state.Warn($"A damaged checkpoint was passed over; the run went on from iteration {state.Iteration}.");
    }

    private void Begin(Round round)
    {
        if (round.Kind == TeamKind.Blocks)
        {
            _blocks.Begin(round, Timers);
            return;
        }
        _router ??= Context.ActorOf(StrategyRouter.Props(_node, _region), "router");
        _router.Tell(round);
    }

    // The next iteration's rounds pass through this mailbox meanwhile, so nothing may be stashed.
    private void Record(RunEventKind kind, Action then) => PersistAsync(new RunEvent(kind, _iteration), _ => then());

    private void RecordAndAnswer(RunEventKind kind)
    {
        IActorRef asker = Sender;
        Record(kind, () => asker.Tell(new Recorded()));
    }

    // The snapshot before stays, in case the newest turns out damaged.
    private void Prune(long savedSnapshot)
    {
        DeleteSnapshots(new SnapshotSelectionCriteria(Math.Max(0, _newestSnapshot - 1)));
        _newestSnapshot = savedSnapshot;
    }

    // The answer waits for the pruning, because SQLite makes a second writer sleep.
    private void AcknowledgeSave() => _awaitingSave.Tell(new Recorded());

    // What the plugin's error is decides whether the run waits or fails.
    private void Interrupt(Exception cause) => End(new RunEnded(_run.Id, StoreFailure.CauseOf(cause)));

    private void End(RunEnded ended)
    {
        Context.Parent.Tell(ended);
        Context.Stop(Self);
    }

    /// <summary>Answered once the state is safe in the store.</summary>
    public sealed record Store(SolverState State);

    /// <summary>Answered if this master still owns the run.</summary>
    public sealed record Reclaim;

    /// <summary>Answered if this master still owns the run, which it has now finished.</summary>
    public sealed record Finish;

    /// <summary>The answer to each of these.</summary>
    public sealed record Recorded;
}
