using System.Diagnostics;

namespace Pilm.Cli;

/// <summary>
/// Keeps a node's resident memory close to the most that it needs. The collector keeps what it has freed, and seldom
/// finds a use for it, since the arrays of one phase have other sizes than the next's. So whenever the process passes
/// its highest need so far, all that is free goes back to the operating system.
/// </summary>
internal static class MemoryTrimmer
{
    // A smaller process is not worth the pause. In a larger one, moving the arrays would hold up the heartbeats.
    private const long MinBytes = 512L << 20;
    private const long MaxBytes = 6L << 30;

    // Until a phase has ended above this, pauses between phases would cost more time than their memory is worth.
    private const long LargeBytes = 800L << 20;

    // The process may pass its need by one part in so many, and always by the garbage that EagerCollector leaves.
    private const int BytesPerSlack = 16;
    private const long MinSlackBytes = 72 << 20;

    // Nothing fills fresh memory faster, so no look is needed sooner.
    private const long MaxBytesPerMillisecond = 2 << 20;
    private const int MinMilliseconds = 10;

    // Between two trims, the node works at least this many times as long as the first took.
    private const int WorkPerPause = 3;

    // The need is found anew this often, so that a run which has ended gives its memory back.
    private static readonly TimeSpan ForgetAfter = TimeSpan.FromSeconds(30);

    private static bool s_hasBeenLarge;

    /// <summary>It blocks until it is stopped.</summary>
    public static void Watch(CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            var age = Stopwatch.StartNew();
            long ceiling = MinBytes;
            while (age.Elapsed < ForgetAfter && !stopping.IsCancellationRequested)
                stopping.WaitHandle.WaitOne(Look(ref ceiling));
        }
    }

    /// <summary>A master makes its largest arrays faster than <see cref="Watch"/> can follow.</summary>
    public static void TrimBetweenPhases()
    {
        long resident = Environment.WorkingSet;
        s_hasBeenLarge |= resident > LargeBytes;
        if (s_hasBeenLarge && resident is > LargeBytes / 2 and < MaxBytes)
            Trim();
    }

    /// <summary>Gives all that is free back to the operating system.</summary>
    public static void Trim() =>
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);

    // Returns the time until the next look.
    private static TimeSpan Look(ref long ceiling)
    {
        long resident = Environment.WorkingSet;
        if (resident <= ceiling || resident > MaxBytes)
            return TimeSpan.FromMilliseconds(MinMilliseconds + Math.Abs(ceiling - resident) / MaxBytesPerMillisecond);

        TimeSpan pausedBefore = GC.GetTotalPauseDuration();
        Trim();
        long needed = Environment.WorkingSet;
        ceiling = Math.Max(ceiling, needed + Math.Max(MinSlackBytes, needed / BytesPerSlack));
        return WorkPerPause * (GC.GetTotalPauseDuration() - pausedBefore);
    }
}
