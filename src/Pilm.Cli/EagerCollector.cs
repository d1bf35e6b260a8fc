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

    private static readonly Lock Gate = new();
    private static long s_usedAfterCollection;

    public static void CollectIfWorthIt()
    {
        lock (Gate)
        {
            long used = GC.GetTotalMemory(forceFullCollection: false);
            s_usedAfterCollection = Math.Min(s_usedAfterCollection, used);
            if (used - s_usedAfterCollection < Math.Max(MinGarbageBytes, used / HeapPerGarbage))
                return;
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: true, compacting: false);
            s_usedAfterCollection = GC.GetTotalMemory(forceFullCollection: false);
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
