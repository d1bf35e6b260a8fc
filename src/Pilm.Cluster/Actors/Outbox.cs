using Akka.Actor;
using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Actors;

/// <summary>
/// What waits to go to one node, or to be confirmed by it. It knows a run only for that long, so a node's past runs
/// cost the present ones nothing.
/// </summary>
internal sealed class Outbox
{
    private readonly SendWindow _window = new();
    private readonly Dictionary<string, RunTraffic> _runs = [];

    public bool IsEmpty => _runs.Count == 0;

    /// <summary>A later attempt drops what is left of an earlier one.</summary>
    public void Enqueue(ICarried message, IActorRef coordinator)
    {
        Attempt attempt = message.Attempt;
        if (!_runs.TryGetValue(attempt.Run, out RunTraffic? traffic) || traffic.Attempt.Number < attempt.Number)
            _runs[attempt.Run] = traffic = new RunTraffic(attempt, coordinator, new PeerQueue(_window));
        if (traffic.Attempt.Number == attempt.Number)
            traffic.Queue.Enqueue(message);
    }

    /// <summary>The contents of the frames that may leave now, each with its coordinator.</summary>
    public IEnumerable<(ICarried[] Messages, IActorRef Coordinator)> TakeFrames(TimeSpan now)
    {
        foreach (RunTraffic traffic in _runs.Values)
        {
            while (traffic.Queue.NextFrame(now, _runs.Count) is { } messages)
                yield return (messages, traffic.Coordinator);
        }
    }

    public void Confirm(Attempt attempt, TimeSpan now)
    {
        if (!_runs.TryGetValue(attempt.Run, out RunTraffic? traffic) || traffic.Attempt.Number != attempt.Number)
            return;
        traffic.IsIdle = false;
        traffic.Queue.Confirm(now);
        if (!traffic.Queue.IsInUse)
            _runs.Remove(attempt.Run);
    }

    /// <summary>Gives up the runs for which nothing has been confirmed since the last call.</summary>
    public void ForgetIdleRuns()
    {
        foreach (var (run, traffic) in _runs)
        {
            if (traffic.IsIdle)
                _runs.Remove(run);
            traffic.IsIdle = true;
        }
    }

    private sealed record RunTraffic(Attempt Attempt, IActorRef Coordinator, PeerQueue Queue)
    {
        public bool IsIdle { get; set; }
    }
}
