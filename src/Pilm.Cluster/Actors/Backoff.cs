namespace Pilm.Cluster.Actors;

/// <summary>Pauses that double with each failure in a row, up to a limit.</summary>
internal sealed record Backoff(TimeSpan First, TimeSpan Longest)
{
    public TimeSpan After(int failures) =>
        TimeSpan.FromSeconds(Math.Min(Longest.TotalSeconds, First.TotalSeconds * Math.Pow(2, failures - 1)));
}
