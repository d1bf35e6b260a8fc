namespace Pilm.Cluster.Actors;

/// <summary>
/// Decides which iterations get a checkpoint. One that took longer than storing does is always stored. Cheaper ones are
/// stored as long as that takes no more than three seconds and a tenth of the run's time.
/// </summary>
internal sealed class CheckpointPace(TimeProvider clock)
{
    private const double ShareOfRun = 0.1;
    private static readonly TimeSpan Allowance = TimeSpan.FromSeconds(3);

    private readonly Lock _gate = new();
    private readonly long _begun = clock.GetTimestamp();
    private long _iterationBegun = clock.GetTimestamp();
    private TimeSpan _lastStoring;
    private TimeSpan _allStoring;

    /// <summary>For the iteration that has just ended.</summary>
    public bool IsDue
    {
        get
        {
            lock (_gate)
            {
                return clock.GetElapsedTime(_iterationBegun) >= _lastStoring
                    || _allStoring <= Allowance + ShareOfRun * clock.GetElapsedTime(_begun);
            }
        }
    }

    public void BeginIteration() => _iterationBegun = clock.GetTimestamp();

    /// <summary>Returns what to call once the checkpoint is stored, on any thread.</summary>
    public Action BeginStoring()
    {
        long begun = clock.GetTimestamp();
        return () =>
        {
            lock (_gate)
            {
                _lastStoring = clock.GetElapsedTime(begun);
                _allStoring += _lastStoring;
            }
        };
    }
}
