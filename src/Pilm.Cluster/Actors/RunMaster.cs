using Akka.Actor;
using Akka.Persistence;
using Pilm.Methods;

namespace Pilm.Cluster.Actors;

/// <summary>
/// Owns one run's checkpoints. It recovers the newest sound one, starts the strategy from there, and stores
/// each iteration. On any trouble with the store it tells its parent and stops.
/// </summary>
internal sealed class RunMaster : ReceivePersistentActor, IWithTimers
{
    // A locked SQLite file leaves a save unanswered, without an error.
    private static readonly TimeSpan SaveTimeout = TimeSpan.FromMinutes(3);

    private readonly IRun _run;
    private readonly Workplace _workplace;
    private readonly IActorRef _region;
    private Checkpoint? _recovered;
    private long _newestSnapshot;
    private int _damaged;
    private IActorRef _waiting = ActorRefs.Nobody;

    public RunMaster(IRun run, Workplace workplace, IActorRef region)
    {
        (_run, _workplace, _region) = (run, workplace, region);
        Recover<SnapshotOffer>(offer => Note(offer.Metadata, offer.Snapshot));
        Recover<RunEvent>(_ => { });
        Recover<RecoveryCompleted>(_ => TakeOverOrLookBack());

        Command<LoadSnapshotResult>(result =>
        {
            Note(result.Snapshot?.Metadata, result.Snapshot?.Snapshot);
            TakeOverOrLookBack();
        });
        Command<LoadSnapshotFailed>(failure => Interrupt(failure.Cause));
        Command<Store>(store =>
            Persist(new RunEvent(RunEventKind.Iterated, store.State.Iteration), _ => Save(store.State))
        );
        Command<SaveSnapshotSuccess>(saved => Saved(saved.Metadata.SequenceNr));
        Command<DeleteSnapshotsSuccess>(_ => Acknowledge());
        Command<DeleteSnapshotsFailure>(_ => Acknowledge());
        Command<SaveSnapshotFailure>(failure => Interrupt(failure.Cause));
        Command<SaveOverdue>(_ => Interrupt(new TimeoutException("The store did not answer.")));
        Command<Finish>(finish =>
            Persist(new RunEvent(RunEventKind.Finished, finish.Iteration), _ => Sender.Tell(finish))
        );
        Command<RunEnded>(End);
    }

    public override string PersistenceId => $"run-{_run.Id}";

    public ITimerScheduler Timers { get; set; } = null!;

    public static Props Props(IRun run, Workplace workplace, IActorRef region) =>
        Akka.Actor.Props.Create(() => new RunMaster(run, workplace, region));

    protected override void OnPersistFailure(Exception cause, object @event, long sequenceNr) => Interrupt(cause);

    protected override void OnPersistRejected(Exception cause, object @event, long sequenceNr) => Interrupt(cause);

    protected override void OnRecoveryFailure(Exception reason, object? message = null) => Interrupt(reason);

    // A restarted router would drive the run a second time from a stale checkpoint.
    protected override SupervisorStrategy SupervisorStrategy() =>
        new OneForOneStrategy(error =>
        {
            Self.Tell(new RunEnded(_run.Id, error));
            return Directive.Stop;
        });

    private void Note(SnapshotMetadata? metadata, object? snapshot) =>
        (_newestSnapshot, _recovered) = (
            metadata?.SequenceNr ?? 0,
            metadata is null ? null : snapshot as Checkpoint ?? new Checkpoint(null)
        );

    private void TakeOverOrLookBack()
    {
        if (_recovered is { Fault: NotSupportedException newer })
        {
            End(new RunEnded(_run.Id, newer));
        }
        else if (_recovered is { State: null })
        {
            _damaged++;
            LoadSnapshot(SnapshotterId, new SnapshotSelectionCriteria(_newestSnapshot - 1), _newestSnapshot - 1);
        }
        else
        {
            Persist(new RunEvent(RunEventKind.TookOver, _recovered?.State?.Iteration ?? 0), _ => StartStrategy());
        }
    }

    private void StartStrategy()
    {
        long epoch = LastSequenceNr;
        SolverState? state = epoch == 1 ? null : _recovered?.State ?? SolverState.NotBegun;
        if (state is not null)
            state = state with { ResumedFrom = state.Iteration };
        if (_damaged > 0)
            state = state?.Warn(
                $"A damaged checkpoint was passed over; the run went on from iteration {state.Iteration}."
            );
        _recovered = null;
        Context.ActorOf(
            Akka.Actor.Props.Create(() => new StrategyRouter(_run, _workplace, _region, epoch, state)),
            "router"
        );
    }

    private void Save(SolverState state)
    {
        _waiting = Sender;
        SaveSnapshot(new Checkpoint(state));
        Timers.StartSingleTimer(nameof(SaveOverdue), new SaveOverdue(), SaveTimeout);
    }

    // The one before stays, in case the newest turns out damaged. The answer waits for the pruning,
    // because SQLite makes a second writer sleep.
    private void Saved(long sequenceNr)
    {
        DeleteSnapshots(new SnapshotSelectionCriteria(Math.Max(0, _newestSnapshot - 1)));
        _newestSnapshot = sequenceNr;
    }

    private void Acknowledge()
    {
        Timers.CancelAll();
        _waiting.Tell(_newestSnapshot);
    }

    private void Interrupt(Exception cause) =>
        End(new RunEnded(_run.Id, new StoreUnavailableException(cause.GetBaseException().Message, cause)));

    private void End(RunEnded ended)
    {
        Context.Parent.Tell(ended);
        Context.Stop(Self);
    }

    /// <summary>Answered once the state is safe in the store.</summary>
    public sealed record Store(SolverState State);

    /// <summary>Answered if this master still owns the run.</summary>
    public sealed record Finish(int Iteration);

    private sealed record SaveOverdue;
}
