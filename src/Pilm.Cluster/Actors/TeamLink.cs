using Akka.Actor;
using Pilm.Cluster.Wire;
using Pilm.Distribution;

namespace Pilm.Cluster.Actors;

/// <summary>
/// A coordinating actor's line to its workers. It sends each round's requests and collects the replies. It tells a
/// slow round from a broken one by probing, so no timeout depends on the problem's size.
/// </summary>
/// <param name="node">The process.</param>
/// <param name="region">Where the workers are reached.</param>
/// <param name="coordinator">The actor that owns this, and passes it the workers' messages and the ticks.</param>
internal sealed class TeamLink(NodeContext node, IActorRef region, IActorRef coordinator)
{
    // Most rounds are over by then, and cost no probe at all.
    private static readonly TimeSpan ProbeInterval = TimeSpan.FromSeconds(1);

    // Probes that are merely slow must not pile up on their link. One answer is enough to learn of a loss.
    private const int MaxRepeatedProbes = 16;

    private readonly Reassembly _reassembly = new();
    private readonly Dictionary<int, IMessage> _replies = [];
    private readonly HashSet<int> _awaited = [];

    // The round's requests wait for these, because they take other ways than the openings and might overtake them.
    private readonly HashSet<int> _unopened = [];
    private readonly Dictionary<TeamKind, Attempt> _latestAttempts = [];
    private StallDetector _stall = new(teamSize: 0);
    private Round? _round;
    private int _stalls;

    public void Begin(Round round, ITimerScheduler timers)
    {
        _round = round;
        if (FailIfMisdealt(round))
            return;
        _stall = new StallDetector(round.Attempt.TeamSize, _stall.Wave, _stalls);
        _awaited.UnionWith(round.Repliers);
        if (round.Attempt == _latestAttempts.GetValueOrDefault(round.Kind))
            SendRequests(round);
        else
            OpenAttempt(round.Kind, round.Attempt);
        timers.StartPeriodicTimer(nameof(ProbeDue), new ProbeDue(), ProbeInterval);
    }

    public void Handle(IFromWorker message)
    {
        if (_round is not { } round || message.Attempt != round.Attempt)
            return;
        switch (message)
        {
            case Opened opened:
                _stall.NoteProgress();
                node.Dealer?.NoteSize(round.Attempt, opened.Worker, opened.Size);
                if (_unopened.Remove(opened.Worker) && _unopened.Count == 0 && !FailIfMisdealt(round))
                    SendRequests(round);
                break;
            case Replied replied:
                Collect(round, replied);
                break;
            case Alive alive when _stall.IsStalled(alive):
                _stalls++;
                Fail(round, new WorkersLostException());
                break;
            case Lost:
                Fail(round, new WorkersLostException());
                break;
            case Broken broken:
                Fail(round, new WorkerFailedException(broken.Reason));
                break;
        }
    }

    public void SendProbes()
    {
        if (_round is null || FailIfMisdealt(_round))
            return;
        int lastWave = _stall.Wave;
        int wave = _stall.NextWave();
        IEnumerable<int> workers = Enumerable.Range(0, _round.Attempt.TeamSize).Where(_stall.Awaits);
        if (wave == lastWave)
            workers = workers.Shuffle().Take(MaxRepeatedProbes);
        foreach (int worker in workers)
            node.Signal(new Probe(_round.Attempt, worker, wave), coordinator, region);
    }

    public void ReleaseWorkers() => Array.ForEach([.. _latestAttempts.Keys], ReleaseWorkers);

    public void ReleaseWorkers(TeamKind kind)
    {
        if (!_latestAttempts.Remove(kind, out Attempt? attempt))
            return;
        for (int worker = 0; worker < attempt.TeamSize; worker++)
            node.Signal(new Release(attempt, worker), coordinator, region);
        node.Dealer?.Forget(attempt);
    }

    private void OpenAttempt(TeamKind kind, Attempt attempt)
    {
        if (attempt.Team != _latestAttempts.GetValueOrDefault(kind)?.Team)
            ReleaseWorkers(kind);
        _latestAttempts[kind] = attempt;
        for (int worker = 0; worker < attempt.TeamSize; worker++)
        {
            _unopened.Add(worker);
            node.Signal(new Open(attempt, worker), coordinator, region);
        }
    }

    private void SendRequests(Round round)
    {
        foreach (var (worker, request) in round.Requests)
            node.Send(new Deliver(round.Attempt, worker, Peer: null, request), coordinator, region);
    }

    private void Collect(Round round, Replied replied)
    {
        _stall.NoteProgress();
        if (_reassembly.Take(replied.Worker, replied.Message) is not { } reply)
            return;
        if (!_awaited.Remove(replied.Worker))
            return;
        _replies[replied.Worker] = reply;
        if (_awaited.Count > 0)
            return;

        IMessage[] replies = Array.ConvertAll(round.Repliers, worker => _replies[worker]);
        EndRound();
        round.Replies.TrySetResult(replies);
    }

    // Nobody answers for a node that has gone.
    private bool FailIfMisdealt(Round round)
    {
        if (node.Dealer?.Stands(round.Attempt) != false)
            return false;
        Fail(round, new WorkersLostException());
        return true;
    }

    private void Fail(Round round, Exception error)
    {
        EndRound();
        round.Replies.TrySetException(error);
    }

    private void EndRound()
    {
        _round = null;
        _unopened.Clear();
        _awaited.Clear();
        _replies.Clear();
        _reassembly.Clear();
    }

    /// <summary>The coordinator's tick, on which it calls <see cref="SendProbes"/>.</summary>
    public sealed record ProbeDue;
}
