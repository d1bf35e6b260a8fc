using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Storage;

/// <summary>What lies in the store and belongs to nothing, because a node died or a run was removed under it.</summary>
internal static class Leftovers
{
    // An upload has no run until it is whole. One that has stored nothing for so long has been broken off.
    private static readonly TimeSpan UploadSilence = TimeSpan.FromMinutes(10);

    // Only a run's newest event is needed. A few more stay, for a write that the database is just checking.
    private const int KeptEvents = 16;

    public static void Delete(Database database)
    {
        const string Runs = "SELECT id FROM pilm_runs";
        const string PersistenceIds = $"SELECT '{RunRecord.PersistencePrefix}' || id FROM pilm_runs";
        string uploads =
            $"SELECT run FROM pilm_blobs WHERE kind = '{BlobKey.Job}' AND abs({database.Now} - written) < @0";
        string sql = $"""
            DELETE FROM pilm_blobs WHERE run NOT IN ({Runs}) AND run NOT IN ({uploads});
            DELETE FROM pilm_blobs WHERE kind = '{BlobKey.Block}' AND run IN ({Runs} WHERE NOT {RunTable.IsOpen});
            DELETE FROM journal WHERE identifier = {PilmSerializer.Id} AND sequence_number + {KeptEvents} <= (
                SELECT max(sequence_number) FROM journal AS newer WHERE newer.persistence_id = journal.persistence_id);
            DELETE FROM pilm_iterations WHERE run NOT IN ({Runs});
            DELETE FROM snapshot WHERE serializer_id = {PilmSerializer.Id} AND persistence_id NOT IN ({PersistenceIds});
            DELETE FROM journal WHERE identifier = {PilmSerializer.Id} AND persistence_id NOT IN ({PersistenceIds})
            """;
        database.ExecuteLarge(sql, (long)UploadSilence.TotalMilliseconds);
    }
}
