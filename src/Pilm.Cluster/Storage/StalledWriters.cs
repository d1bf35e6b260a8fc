namespace Pilm.Cluster.Storage;

/// <summary>
/// A master that freezes between writing an event and committing it keeps that event's number locked, and its
/// successor waits for the same number. Ending the session undoes the write, which nobody was told is safe.
/// </summary>
internal static class StalledWriters
{
    /// <summary>An event is a few bytes, which a live node commits in milliseconds.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    // Only our own role's sessions, which hold a write lock on this store's journal and wait for their client.
    private const string EndSessions = """
        SELECT pg_terminate_backend(pid) FROM pg_stat_activity
        WHERE usename = current_user AND datname = current_database() AND wait_event = 'ClientRead'
            AND state_change < clock_timestamp() - @0 * interval '1 millisecond'
            AND pid IN (SELECT pid FROM pg_locks WHERE relation = to_regclass('journal') AND mode = 'RowExclusiveLock')
        """;

    /// <summary>SQLite has no sessions that another process could end.</summary>
    public static void End(Database database, TimeSpan patience)
    {
        if (database.IsPostgres)
            database.Execute(EndSessions, patience.TotalMilliseconds);
    }
}
