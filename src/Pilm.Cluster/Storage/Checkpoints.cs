using Pilm.Cluster.Wire;
using Pilm.Continuation;

namespace Pilm.Cluster.Storage;

/// <summary>A checkpoint as it was found.</summary>
internal sealed record StoredCheckpoint(long Generation, SolverState State);

/// <summary>
/// One run's checkpoints. Each lies in <see cref="Blobs"/> under a generation of its own, and counts once a snapshot
/// points to it. So one that was broken off is never taken for damage.
/// </summary>
internal sealed class Checkpoints(Database database, string run)
{
    public const int EpochShift = 32;

    // The item of a checkpoint that has its values, and of one that leaves them to its slices.
    private const int Whole = 0;
    private const int Sliced = 1;

    private readonly Blobs _blobs = new(database);
    private readonly string _persistenceId = RunRecord.PersistenceIdOf(run);

    public Slices Slices => new(_blobs, run);

    /// <summary>Above every generation of every earlier master, so that no two write to one value.</summary>
    public static long FirstGeneration(long epoch) => epoch << EpochShift;

    public void Save(long generation, SolverState state)
    {
        using Stream bytes = CheckpointFormat.Encode(state);
        _blobs.Write(KeyOf(generation, state.Iterate.OnWorkers is null ? Whole : Sliced), bytes.CopyTo);
    }

    /// <summary>The one that is pointed to, or else the newest sound one before it. Null if there is none.</summary>
    /// <exception cref="NotSupportedException">A later release wrote it.</exception>
    public StoredCheckpoint? Load(CheckpointPointer pointer)
    {
        // Later ones come last. They help if a master that was being replaced has just deleted the others.
        var generations = _blobs.Generations(run, BlobKey.Checkpoint).OrderBy(found => found > pointer.Generation);
        return generations.Select(TryRead).FirstOrDefault(checkpoint => checkpoint is not null);
    }

    /// <summary>The newest snapshot, for a reader that is no actor. Null if there is none.</summary>
    public CheckpointPointer? NewestPointer()
    {
        const string Sql = """
            SELECT coalesce(snapshot, '') FROM snapshot WHERE persistence_id = @0 ORDER BY sequence_number DESC LIMIT 1
            """;
        return database.Query(Sql, row => row.GetFieldValue<byte[]>(0), _persistenceId) is [var bytes]
            ? CheckpointPointer.Read(bytes)
            : null;
    }

    /// <summary>Writes the event with which a master begins, for a run without actors. Returns its epoch.</summary>
    public long ClaimAlone()
    {
        string sql = $"""
            INSERT INTO journal (created, deleted, persistence_id, sequence_number, message, manifest, identifier)
            SELECT @1, false, @0, coalesce(max(sequence_number), 0) + 1, @2,
                '{PilmSerializer.EventManifest}', {PilmSerializer.Id}
            FROM journal WHERE persistence_id = @0
            RETURNING sequence_number
            """;
        byte[] claim = new RunEvent(RunEventKind.Claimed).ToBytes();
        return database.Query(sql, row => row.GetInt64(0), _persistenceId, DateTime.UtcNow.Ticks, claim)[0];
    }

    /// <summary>Writes the snapshot of such a run, always under the number of its claim.</summary>
    public void CommitAlone(long epoch, CheckpointPointer pointer)
    {
        string sql = $"""
            INSERT INTO snapshot VALUES (@0, @1, @2, @3, '{PilmSerializer.PointerManifest}', {PilmSerializer.Id})
            ON CONFLICT (persistence_id, sequence_number) DO UPDATE SET created = @2, snapshot = @3
            """;
        database.Execute(sql, _persistenceId, epoch, DateTime.UtcNow.Ticks, pointer.ToBytes());
    }

    /// <summary>Deletes those before a generation, whole or broken off, and all snapshots but the newest.</summary>
    public void DeleteBefore(long generation)
    {
        const string Sql = $"""
            DELETE FROM pilm_blobs WHERE run = @0 AND generation < @2
                AND kind IN ('{BlobKey.Checkpoint}', '{Slices.SliceKind}');
            DELETE FROM pilm_blobs WHERE run = @0 AND kind = '{Slices.LayoutKind}' AND generation < @3;
            DELETE FROM snapshot WHERE persistence_id = @1
                AND sequence_number < (SELECT max(sequence_number) FROM snapshot WHERE persistence_id = @1)
            """;
        database.ExecuteTogether(Sql, run, _persistenceId, generation, Slices.LayoutOf(generation));
    }

    private BlobKey KeyOf(long generation, int item) => new(run, BlobKey.Checkpoint, generation, item);

    private SolverState? Read(long generation, int item)
    {
        using Stream? bytes = _blobs.Open(KeyOf(generation, item));
        return bytes is null ? null : CheckpointFormat.Decode(bytes);
    }

    private StoredCheckpoint? TryRead(long generation)
    {
        try
        {
            if (Read(generation, Whole) is { } whole)
                return new StoredCheckpoint(generation, whole);
            return Read(generation, Sliced) is { } head
                ? new StoredCheckpoint(generation, head with { Iterate = head.Iterate.With(Slices.Join(generation)) })
                : null;
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }
}
