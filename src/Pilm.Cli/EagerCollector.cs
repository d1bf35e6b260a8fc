namespace Pilm.Cli;

/// <summary>
/// A run's garbage is a few huge arrays, which take milliseconds to free. Left to itself the collector lets the heap
/// double first, and fresh memory costs more than the arithmetic done in it. A collection stops every thread, so only
/// the tool asks for one, in the process that it owns.
/// </summary>
internal static class EagerCollector
{
    // Less garbage than this, or than this share of the heap, is not worth the pause.
    private const long MinGarbageBytes = 64 << 20;
    private const int HeapPerGarbage = 16;

    // Of a small limit on the heap, garbage may take one part in so many, and memory that is free but kept twice that.
    private const int LimitPerGarbage = 16;

    private static readonly long Limit = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
    private static readonly Lock Gate = new();
    private static long s_usedAfterCollection;

    public static void CollectIfWorthIt()
    {
        lock (Gate)
        {
            long used = GC.GetTotalMemory(forceFullCollection: false);
            s_usedAfterCollection = Math.Min(s_usedAfterCollection, used);
            long minGarbage = Math.Min(MinGarbageBytes, Limit / LimitPerGarbage);
            if (used - s_usedAfterCollection < Math.Max(minGarbage, used / HeapPerGarbage))
                return;
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: true, compacting: false);
            s_usedAfterCollection = GC.GetTotalMemory(forceFullCollection: false);

            // What the collector keeps counts towards the limit, and the next large array may not fit into it.
            long kept = GC.GetGCMemoryInfo().TotalCommittedBytes;
            if (kept > Limit / 2 && kept - s_usedAfterCollection > 2 * Limit / LimitPerGarbage)
                MemoryTrimmer.Trim();
        }
    }

    /// <summary>A run that has ended leaves garbage without any growth to show for it.</summary>
    public static void CollectEndedRuns()
    {
        lock (Gate)
            s_usedAfterCollection = 0;
        CollectIfWorthIt();
    }
}
