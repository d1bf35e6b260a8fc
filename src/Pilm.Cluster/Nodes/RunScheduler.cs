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
    private const string Lease = "scheduler";

    // Bounds the wait of a new run or a cancellation, and renews the lease many times within its term.
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(400);

    private readonly NodeSettings _settings;
    private readonly RunStore _store;
    private readonly NodeContext _node;
    private readonly IActorRef _region;
    private readonly string _leaseHolder = RunRecord.NewId();
    private readonly Dictionary<IActorRef, ClusterRun> _masters = [];
    private readonly Dictionary<string, FailedRun> _unrecordedFailures = [];
    private bool _hasSeizedLease;
    private bool _isStoreAway;

    public RunScheduler(NodeSettings settings, RunStore store, NodeContext node, IActorRef region)
    {
        _settings = settings;
        _store = store;
        _node = node;
        _region = region;
        Receive<Poll>(_ => StartPoll());
        Receive<Polled>(Schedule);
        Receive<Akka.Actor.Status.Failure>(failure => WaitForStore(failure.Cause));
        Receive<RunEnded>(NoteEnd);
        Receive<Terminated>(master => _masters.Remove(master.ActorRef));
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart()
    {
        _node.IsMaster = true;
        _settings.Log("this node is the master");
        Self.Tell(new Poll());
    }

    protected override void PostStop() => _node.IsMaster = false;

    protected override SupervisorStrategy SupervisorStrategy() => Akka.Actor.SupervisorStrategy.StoppingStrategy;

    // It blocks, so it runs off the actor's thread and touches none of its state.
    private static Polled PollStore(RunStore store, string leaseHolder, bool seizesLease, FailedRun[] failures)
    {
        var presence = new Presence(store.Database);
        bool holdsLease = seizesLease ? presence.Seize(Lease, leaseHolder) : presence.Hold(Lease, leaseHolder);
        if (!holdsLease)
            return new Polled(Open: [], Recorded: []);

        StalledWriters.End(store.Database, StalledWriters.Patience);
        foreach (FailedRun failure in failures)
        {
            bool hasEnded = store.Runs.End(failure.Id, failure.Epoch, Names.Of(Status.Failed), failure.Reason);
            if (hasEnded)
                store.Blobs.DeleteBefore(failure.Id, BlobKey.Block, long.MaxValue);
        }

        List<RunRecord> open = store.Runs.Open();
        open.RemoveAll(run => EndIfCancelledUnbegun(store, run));
        return new Polled(open, failures);
    }

    // A run that never began has nothing to wind up, and needs no master.
    private static bool EndIfCancelledUnbegun(RunStore store, RunRecord run) =>
        run is { CancelRequested: true, Epoch: 0 }
        && store.Runs.End(run.Id, run.Epoch, Names.Of(Status.Cancelled), "It was cancelled before it began.");

    private void StartPoll()
    {
        FailedRun[] failures = [.. _unrecordedFailures.Values];
        bool seizesLease = !_hasSeizedLease;
        Task.Run(() => PollStore(_store, _leaseHolder, seizesLease, failures)).PipeTo(Self);
    }

    private void WaitForStore(Exception cause)
    {
        if (!_isStoreAway)
            _settings.Log($"the runs wait for the store: {cause.GetBaseException().Message}");
        _isStoreAway = true;
        PollLater();
    }

    private void Schedule(Polled polled)
    {
        if (_isStoreAway)
            _settings.Log("the store is back");
        _isStoreAway = false;
        _hasSeizedLease = true;
        foreach (FailedRun failure in polled.Recorded)
            _unrecordedFailures.Remove(failure.Id);
        UpdateMasters(polled.Open);
        StartMasters(polled.Open);
        PollLater();
    }

    private void UpdateMasters(List<RunRecord> open)
    {
        foreach (var (master, run) in _masters)
        {
            RunRecord? record = open.Find(candidate => candidate.Id == run.Id);
            if (record is null)
                Context.Stop(master);
            else if (record.CancelRequested)
                run.Cancel();
        }
    }

    private void StartMasters(List<RunRecord> open)
    {
        foreach (RunRecord record in open)
        {
            if (_masters.Count >= _settings.ParallelRuns)
                return;
            if (_unrecordedFailures.ContainsKey(record.Id) || _masters.Values.Any(run => run.Id == record.Id))
                continue;

            var run = new ClusterRun(record, _store, _settings);
            IActorRef master = Context.ActorOf(RunMaster.Props(run, _node, _region));
            Context.Watch(master);
            _masters.Add(master, run);
        }
    }

    private void PollLater() => Timers.StartSingleTimer(nameof(Poll), new Poll(), PollInterval);

    private void NoteEnd(RunEnded ended)
    {
        if (ended.Error is not { } error || !_masters.TryGetValue(Sender, out ClusterRun? run))
            return;
        if (error is StoreUnavailableException or OperationCanceledException)
        {
            _settings.Log($"run {run.Name}: interrupted: {error.Message}");
            return;
        }

        _settings.Log($"run {run.Name}: failed: {error.Message}");
        string reason = error is WorkerFailedException ? error.Message : _node.Label + error.Message;
        _unrecordedFailures[run.Id] = new FailedRun(run.Id, run.Epoch, reason);
    }

    private sealed record FailedRun(string Id, long Epoch, string Reason);

    private sealed record Poll;

    private sealed record Polled(List<RunRecord> Open, FailedRun[] Recorded);
}
