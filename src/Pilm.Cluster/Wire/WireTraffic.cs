namespace Pilm.Cluster.Wire;

/// <summary>What the methods in this process have sent to other nodes.</summary>
internal static class WireTraffic
{
    private static readonly Lock Gate = new();
    private static (long Messages, long Bytes, long Largest) s_totals;

    public static (long Messages, long Bytes, long Largest) Totals
    {
        get
        {
            lock (Gate)
                return s_totals;
        }
    }

    public static void Count(int bytes)
    {
        lock (Gate)
        {
            s_totals.Messages++;
            s_totals.Bytes += bytes;
            s_totals.Largest = Math.Max(s_totals.Largest, bytes);
        }
    }
}
