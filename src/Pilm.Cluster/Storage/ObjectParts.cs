namespace Pilm.Cluster.Storage;

/// <summary>
/// Parts whose bytes lie in an object store. Their rows stay in the database, which alone says what exists, so deleting
/// a row deletes a part. Each object is listed before it is written, and swept once no row names it. The bucket is
/// never searched, so nothing that this database has not written is touched.
/// </summary>
internal sealed class ObjectParts(Database database, IObjectStore objects)
{
    /// <summary>Large enough that the requests do not count, and small enough for a slow link.</summary>
    public const int PartBytes = 1 << 20;

    // With more at once, those on a slow link would run into the timeout together.
    private const int MaxTransfers = 8;

    private const int SweptAtOnce = 200;
    private const int SweepingThreads = 4;

    // No write takes this long, so its node has died.
    private static readonly TimeSpan AbandonedAfter = TimeSpan.FromMinutes(10);

    // A standby that takes over may be a moment behind, and still name the object.
    private static readonly TimeSpan DoomedFor = TimeSpan.FromSeconds(10);

    private static readonly SemaphoreSlim Transfers = new(MaxTransfers);

    private string Age => $"abs({database.Now} - since)";

    public void Insert(BlobKey key, int part, long checksum, byte[] bytes)
    {
        // A name is never used twice, so no late write or deletion can meet another part.
        string name = $"{key.Run}-{RunRecord.NewId()}";
        database.Execute($"INSERT INTO pilm_objects VALUES (@0, 'writing', {database.Now})", name);
        Transfer(() => objects.Put(name, bytes));

        string sql = $"""
            UPDATE pilm_objects SET state = 'stored' WHERE name = @0 AND state = 'writing';
            INSERT INTO pilm_blobs (run, kind, generation, item, part, written, checksum, bytes, object, object_length)
                SELECT @1, @2, @3, @4, @5, {database.Now}, @6, '', name, @7
                FROM pilm_objects WHERE name = @0 AND state = 'stored'
            """;
        object[] values = [name, key.Run, key.Kind, key.Generation, key.Item, part, checksum, bytes.Length];
        if (database.ExecuteTogether(sql, values) > 0)
            return;
        objects.Delete(name);
        throw new StoreUnavailableException("A part was swept away while it was being written.");
    }

    /// <summary>False if the object is gone, or has another length.</summary>
    public bool TryRead(string name, Memory<byte> bytes)
    {
        bool isFound = false;
        Transfer(() => isFound = objects.TryRead(name, bytes));
        return isFound;
    }

    /// <summary>Deletes the objects that no part needs. Several nodes may do so at once.</summary>
    public void Sweep()
    {
        // As one statement, it could take a part that is stored meanwhile for one that has been deleted.
        string dooming = $"""
            UPDATE pilm_objects SET state = 'doomed', since = {database.Now} WHERE state = 'writing' AND {Age} > @0;
            UPDATE pilm_objects SET state = 'doomed', since = {database.Now}
                WHERE state = 'stored' AND NOT EXISTS (SELECT 1 FROM pilm_blobs WHERE object = name)
            """;
        database.ExecuteLarge(dooming, (long)AbandonedAfter.TotalMilliseconds);

        string due = $"SELECT name FROM pilm_objects WHERE state = 'doomed' AND {Age} > @0 LIMIT {SweptAtOnce}";
        while (database.Query(due, row => row.GetString(0), (long)DoomedFor.TotalMilliseconds) is [_, ..] names)
        {
            Threads.For(names.Count, SweepingThreads, index => objects.Delete(names[index]));
            string parameters = string.Join(", ", names.Select((_, index) => $"@{index}"));
            database.Execute($"DELETE FROM pilm_objects WHERE name IN ({parameters})", [.. names]);
        }
    }

    private void Transfer(Action transfer)
    {
        Transfers.Wait();
        try
        {
            transfer();
        }
        catch (StoreUnavailableException error) when (error.Fault == StoreFault.Full)
        {
            database.NoteFull(error);
            throw;
        }
        finally
        {
            Transfers.Release();
        }
    }
}
