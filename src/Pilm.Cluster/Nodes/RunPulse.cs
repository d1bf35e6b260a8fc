using Pilm.Cluster.Storage;

namespace Pilm.Cluster.Nodes;

/// <summary>Whether a run advances under its master, and if not, why. Any thread may call it.</summary>
internal sealed class RunPulse(TimeProvider clock)
{
    // One lost node is bad luck. A second before any advance may well be the run's doing.
    private const int SuspiciousLosses = 2;

    // One cut can cost several nodes, which are removed within this time of each other.
    private static readonly TimeSpan OneLoss = TimeSpan.FromSeconds(3);

    // Dealing the blocks out anew takes no longer, and is not worth a mention.
    private static readonly TimeSpan BriefPause = TimeSpan.FromSeconds(3);

    // Several times the longest iteration that fits one machine's memory.
    private static readonly TimeSpan LongIteration = TimeSpan.FromMinutes(10);

    private readonly Lock _gate = new();
    private long _advancedAt = clock.GetTimestamp();
    private long _exchangedAt = clock.GetTimestamp();
    private long _lostNodeAt;
    private Team _team;
    private int _lostNodes;

    private enum Team
    {
        None,
        Answering,
        Lost,
    }

    public bool HasAdvanced { get; private set; }

    public bool KeepsLosingNodes => _lostNodes >= SuspiciousLosses;

    public void Advanced()
    {
        lock (_gate)
        {
            HasAdvanced = true;
            _lostNodes = 0;
            _advancedAt = clock.GetTimestamp();
        }
    }

    public void Exchanged()
    {
        lock (_gate)
        {
            _team = Team.Answering;
            _exchangedAt = clock.GetTimestamp();
        }
    }

    public void LostWorkers()
    {
        lock (_gate)
            _team = Team.Lost;
    }

    public void LostNode()
    {
        lock (_gate)
        {
            if (_lostNodes == 0 || clock.GetElapsedTime(_lostNodeAt) > OneLoss)
                _lostNodes++;
            _lostNodeAt = clock.GetTimestamp();
        }
    }

    public Wait? WaitWith(Endpoint[] unreachable)
    {
        lock (_gate)
        {
            bool isPaused = _team != Team.None && clock.GetElapsedTime(_exchangedAt) > BriefPause;
            if (isPaused && unreachable.Length > 0)
                return new Wait(WaitCause.Workers, $"No answer comes from {string.Join(", ", unreachable)}.");
            if (isPaused && _team == Team.Lost)
                return new Wait(
                    WaitCause.Workers,
                    "Some workers have lost their blocks, and have not loaded them yet."
                );
            TimeSpan standstill = clock.GetElapsedTime(_advancedAt);
            if (standstill > LongIteration)
                return new Wait(
                    WaitCause.Iteration,
                    $"No iteration has ended for {standstill.TotalMinutes:F0} minutes."
                );
            return null;
        }
    }
}
