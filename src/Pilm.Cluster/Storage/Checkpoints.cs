using System.Data.Common;
using Pilm.Cluster.Wire;
using Pilm.Continuation;

namespace Pilm.Cluster.Storage;

/// <summary>A checkpoint as it was found, with the number of the event that went before it.</summary>
internal sealed record StoredCheckpoint(long Sequence, Checkpoint Checkpoint);

/// <summary>
/// The runs' checkpoints. A small one lies in its row. A large one lies in <see cref="Blobs"/>, and its row is written
/// last, so that one which was broken off is never seen. Whatever a row says, its bytes are read as a checkpoint.
/// </summary>
internal sealed class Checkpoints(Database database)
{
    private readonly Blobs _blobs = new(database);

    public void Save(string run, long sequence, SolverState state)
    {
        using Stream bytes = CheckpointFormat.Encode(state);
        byte[] inRow = [];
        if (bytes.Length > database.PartBytes)
        {
            _blobs.Write(new BlobKey(run, BlobKey.Checkpoint, sequence), bytes.CopyTo);
        }
        else
        {
            inRow = new byte[bytes.Length];
            bytes.ReadExactly(inRow);
        }
        string sql = $"INSERT INTO snapshot VALUES (@0, @1, {database.Now}, @2, NULL, {PilmSerializer.Id})";
        database.ExecuteLarge(sql, RunRecord.PersistenceIdOf(run), sequence, inRow);
    }

    /// <summary>The newest up to that number, sound or not. Null if there is none.</summary>
    public StoredCheckpoint? Load(string run, long maxSequence)
    {
        const string Sql = """
            SELECT sequence_number, snapshot FROM snapshot WHERE persistence_id = @0 AND sequence_number <= @1
            ORDER BY sequence_number DESC LIMIT 1
            """;
        var rows = database.QueryLarge(Sql, ReadRow, RunRecord.PersistenceIdOf(run), maxSequence);
        if (rows is not [var (sequence, inRow)])
            return null;
        try
        {
            using Stream? parts = inRow is [] ? _blobs.Open(new BlobKey(run, BlobKey.Checkpoint, sequence)) : null;
            SolverState state = CheckpointFormat.Decode(parts ?? new MemoryStream(inRow));
            return new StoredCheckpoint(sequence, new Checkpoint(state));
        }
        catch (Exception error) when (error is InvalidDataException or NotSupportedException)
        {
            // Failing here would fail the whole recovery, and the checkpoint before could never be tried.
            return new StoredCheckpoint(sequence, new Checkpoint(State: null, error));
        }
    }

    /// <summary>Null if there is none.</summary>
    public SolverState? NewestSound(string run)
    {
        StoredCheckpoint? found = Load(run, long.MaxValue);
        while (found is { Checkpoint.State: null })
            found = Load(run, found.Sequence - 1);
        return found?.Checkpoint.State;
    }

    /// <summary>Deletes those in a range of numbers, and the parts of any there that were broken off.</summary>
    public void Delete(string run, long first, long last)
    {
        const string Sql = $"""
            DELETE FROM snapshot WHERE persistence_id = @0 AND sequence_number BETWEEN @2 AND @3;
            DELETE FROM pilm_blobs WHERE run = @1 AND kind = '{BlobKey.Checkpoint}' AND generation BETWEEN @2 AND @3
            """;
        database.ExecuteTogether(Sql, RunRecord.PersistenceIdOf(run), run, first, last);
    }

    private static (long Sequence, byte[] Bytes) ReadRow(DbDataReader row) =>
        (row.GetInt64(0), row.IsDBNull(1) ? [] : row.GetFieldValue<byte[]>(1));
}
