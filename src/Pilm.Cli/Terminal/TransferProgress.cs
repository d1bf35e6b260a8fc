using System.Diagnostics;
using Pilm.Cluster.Storage;

namespace Pilm.Cli.Terminal;

/// <summary>Says how far a transfer has come, at its start and then once a second.</summary>
internal sealed class TransferProgress(Screen screen, string action, long totalBytes)
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);

    private long? _shownAt;

    public void Report(long bytes)
    {
        if (_shownAt is long last && Stopwatch.GetElapsedTime(last) < Interval)
            return;
        _shownAt = Stopwatch.GetTimestamp();
        screen.Progress($"{action}: {100.0 * bytes / totalBytes:F0} % of {MemoryNeed.Megabytes(totalBytes)}");
    }
}
