namespace Pilm.Cluster.Nodes;

/// <summary>Times how long each of some conditions has held without a break.</summary>
internal sealed class Timers<TCondition>(TimeProvider clock)
    where TCondition : notnull
{
    private Dictionary<TCondition, long> _since = [];

    public TimeSpan this[TCondition condition] => clock.GetElapsedTime(_since[condition]);

    public bool Holds(TCondition condition) => _since.ContainsKey(condition);

    public void DropOlderThan(TimeSpan age) => Keep(_since.Keys.Where(condition => this[condition] <= age));

    /// <summary>Starts the timers of those that are new, and drops all that no longer hold.</summary>
    public void Keep(IEnumerable<TCondition> holding) =>
        _since = holding.ToDictionary(key => key, key => _since.GetValueOrDefault(key, clock.GetTimestamp()));
}
