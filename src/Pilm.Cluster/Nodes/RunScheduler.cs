using Akka.Actor;
using Pilm.Cluster.Actors;
using Pilm.Cluster.Storage;

namespace Pilm.Cluster.Nodes;

/// <summary>
/// The cluster singleton. It keeps a master alive for each of the oldest open runs in the store. It also holds
/// a lease there, so that one which wakes from a freeze cannot snatch the runs back from its successor.
/// </summary>
internal sealed class RunScheduler : ReceiveActor, IWithTimers
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(400);

    private readonly NodeSettings _settings;
    private readonly RunStore _store;
    private readonly Workplace _workplace;
    private readonly IActorRef _region;
    private readonly string _holder = RunRecord.NewId();
    private readonly Dictionary<IActorRef, ClusterRun> _masters = [];
    private readonly Dictionary<string, (long Epoch, string Reason)> _failed = [];
    private bool _hasSeizedLease,
        _isStoreAway;

    public RunScheduler(NodeSettings settings, RunStore store, Workplace workplace, IActorRef region)
    {
        (_settings, _store, _workplace, _region) = (settings, store, workplace, region);
        Receive<Poll>(_ => StartPoll());
        Receive<Polled>(Schedule);
        Receive<Akka.Actor.Status.Failure>(failure =>
        {
            if (!_isStoreAway)
                settings.Log($"the runs wait for the store: {failure.Cause.GetBaseException().Message}");
            _isStoreAway = true;
            Timers.StartSingleTimer(nameof(Poll), new Poll(), PollInterval);
        });
        Receive<RunEnded>(NoteEnd);
        Receive<Terminated>(master => _masters.Remove(master.ActorRef));
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart()
    {
        _workplace.IsMaster = true;
        _settings.Log("this node is the master");
        Self.Tell(new Poll());
    }

    protected override void PostStop() => _workplace.IsMaster = false;

    protected override SupervisorStrategy SupervisorStrategy() => Akka.Actor.SupervisorStrategy.StoppingStrategy;

    private void StartPoll()
    {
        var (failed, seize, store, holder) = (_failed.ToArray(), !_hasSeizedLease, _store, _holder);
        Task.Run(() =>
            {
                if (!new Presence(store.Database).Hold("scheduler", holder, seize))
                    return new Polled([], []);
                foreach (var (id, (epoch, reason)) in failed)
                    if (store.Runs.End(id, epoch, Names.Of(Status.Failed), reason))
                        store.Blobs.DeleteBefore(id, BlobKey.Block, long.MaxValue);

                // A run that never began has nothing to wind up.
                var open = store.Runs.Open();
                open.RemoveAll(run =>
                    run is { CancelRequested: true, Epoch: 0 }
                    && store.Runs.End(run.Id, 0, Names.Of(Status.Cancelled), "It was cancelled before it began.")
                );
                return new Polled(open, [.. failed.Select(failure => failure.Key)]);
            })
            .PipeTo(Self);
    }

    private void Schedule(Polled polled)
    {
        if (_isStoreAway)
            _settings.Log("the store is back");
        (_hasSeizedLease, _isStoreAway) = (true, false);
        foreach (string id in polled.Recorded)
            _failed.Remove(id);
        foreach (var (master, run) in _masters)
        {
            RunRecord? record = polled.Open.Find(open => open.Id == run.Id);
            if (record is null)
                Context.Stop(master);
            else if (record.CancelRequested)
                run.Cancel();
        }

        var idle = polled.Open.Where(record =>
            !_failed.ContainsKey(record.Id) && !_masters.Values.Any(run => run.Id == record.Id)
        );
        foreach (RunRecord record in idle.Take(_settings.ParallelRuns - _masters.Count).ToList())
        {
            var run = new ClusterRun(record, _store, _settings.Log);
            _masters[Context.Watch(Context.ActorOf(RunMaster.Props(run, _workplace, _region)))] = run;
        }
        Timers.StartSingleTimer(nameof(Poll), new Poll(), PollInterval);
    }

    private void NoteEnd(RunEnded ended)
    {
        if (ended.Error is not { } error || !_masters.TryGetValue(Sender, out ClusterRun? run))
            return;
        bool isPassing = error is StoreUnavailableException or OperationCanceledException;
        _settings.Log($"run {run.Name}: {(isPassing ? "interrupted" : "failed")}: {error.Message}");
        if (!isPassing)
            _failed[run.Id] = (
                run.Epoch,
                error is WorkerFailedException ? error.Message : _workplace.Label + error.Message
            );
    }

    private sealed record Poll;

    private sealed record Polled(List<RunRecord> Open, string[] Recorded);
}
