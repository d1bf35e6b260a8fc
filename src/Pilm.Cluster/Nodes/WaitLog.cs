using System.Diagnostics;
using Pilm.Cluster.Storage;

namespace Pilm.Cluster.Nodes;

/// <summary>Logs what one thing waits for: whenever that changes, and now and then while it lasts.</summary>
internal sealed class WaitLog(string subject, Action<string> log)
{
    // Whoever looks at the end of a log should find the reason there.
    private static readonly TimeSpan RepeatAfter = TimeSpan.FromMinutes(1);

    private readonly Stopwatch _sinceLogged = new();
    private volatile Wait? _current;

    public Wait? Current => _current;

    public void Note(Wait? wait)
    {
        bool isDue = wait is { IsTrouble: true } && _sinceLogged.Elapsed > RepeatAfter;
        if (wait?.Cause != _current?.Cause || isDue)
        {
            log(wait is null ? $"{subject} waits no longer" : $"{subject} waits: {wait.Reason}");
            _sinceLogged.Restart();
        }
        _current = wait;
    }
}
