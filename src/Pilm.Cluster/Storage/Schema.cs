using Pilm.Cluster.Wire;

namespace Pilm.Cluster.Storage;

/// <summary>The store's tables: how they are made, and brought up from an earlier version.</summary>
internal static class Schema
{
    public const int Version = 4;

    private const string ToVersion2 = """
        ALTER TABLE pilm_runs ADD COLUMN takeovers INTEGER NOT NULL DEFAULT 0;
        ALTER TABLE pilm_runs ADD COLUMN waits_for TEXT;
        ALTER TABLE pilm_members ADD COLUMN build TEXT NOT NULL DEFAULT '';
        ALTER TABLE pilm_members ADD COLUMN arithmetic TEXT NOT NULL DEFAULT '';
        ALTER TABLE pilm_members ADD COLUMN memory BIGINT NOT NULL DEFAULT 0;
        """;

    /// <summary>Creates what is missing, and upgrades what an earlier release has written.</summary>
    /// <exception cref="InputException">A later release has written the store.</exception>
    public static void Ensure(Database database)
    {
        database.PrepareStorage();
        Dialect dialect = database.Dialect;
        database.ExecuteTogether($"{dialect.LockSchema}\n{OwnTables(dialect)}\n{PersistenceTables(dialect)}");

        int found = VersionOf(database);
        if (found > Version)
            throw new InputException(
                $"The store has format version {found}; this release reads up to version {Version}."
            );
        if (found < 1)
            throw new InvalidDataException(Database.BadCell);
        if (found < Version)
            Upgrade(database, found);
        database.KeepUncompressed("pilm_blobs", "bytes");
    }

    private static int VersionOf(Database database) =>
        database.Query("SELECT version FROM pilm_format", row => row.GetInt32(0)).Max();

    // A newcomer must not pull the store from under a running cluster.
    private static void Upgrade(Database database, int found)
    {
        if (new Presence(database).LiveAddresses() is [string member, ..] && VersionOf(database) < Version)
        {
            throw new StoreUnavailableException(
                $"This node is refused: {member} runs an earlier release. It joins once all such nodes have stopped."
            )
            {
                Fault = StoreFault.InEarlierUse,
            };
        }
        try
        {
            string[] steps = [ToVersion2, ToVersion3(database), ToVersion4(database.Dialect)];
            database.ExecuteTogether(string.Join('\n', [database.Dialect.LockSchema, .. steps[(found - 1)..]]));
        }
        catch (StoreUnavailableException)
        {
            // Another node may have been quicker.
            if (VersionOf(database) < Version)
                throw;
        }
    }

    // Until then a snapshot held its checkpoint, or was empty beside a large one, and version 2 wrote no manifests.
    private static string ToVersion3(Database database)
    {
        string isEarlier =
            $"serializer_id = {PilmSerializer.Id} AND coalesce(manifest, '') <> '{PilmSerializer.PointerManifest}'";
        string run = $"substr(persistence_id, {RunRecord.PersistencePrefix.Length + 1})";
        return $"""
            INSERT INTO pilm_blobs
                SELECT {run}, '{BlobKey.Checkpoint}', sequence_number, 0, 0, {database.Now}, 0, snapshot
                FROM snapshot WHERE {isEarlier} AND length(snapshot) > 0;
            UPDATE snapshot
                SET snapshot = CAST(CAST(sequence_number AS TEXT) AS {database.Dialect.Blob}),
                    manifest = '{PilmSerializer.PointerManifest}'
                WHERE {isEarlier};
            UPDATE journal SET manifest = '{PilmSerializer.EventManifest}' WHERE identifier = {PilmSerializer.Id};
            UPDATE pilm_format SET version = 3;
            """;
    }

    // The guard refuses the events of a master that has been replaced, even once their numbers have been swept.
    private static string ToVersion4(Dialect dialect)
    {
        string isOvertaken = $"""
            NEW.identifier = {PilmSerializer.Id} AND EXISTS (SELECT 1 FROM journal
                WHERE persistence_id = NEW.persistence_id AND sequence_number > NEW.sequence_number)
            """;
        return $"""
            ALTER TABLE pilm_blobs ADD COLUMN object TEXT;
            ALTER TABLE pilm_blobs ADD COLUMN object_length INTEGER;
            CREATE INDEX pilm_blobs_object ON pilm_blobs (object) WHERE object IS NOT NULL;
            CREATE TABLE pilm_objects (name TEXT PRIMARY KEY, state TEXT NOT NULL, since BIGINT NOT NULL);
            CREATE TABLE pilm_bulk (marker TEXT NOT NULL, place TEXT NOT NULL);
            INSERT INTO pilm_bulk VALUES ('', '');
            {dialect.Guard(("pilm_event_overtaken", "journal", isOvertaken))}
            UPDATE pilm_format SET version = 4;
            """;
    }

    // As version 1 had them. A new store takes the same steps from there as an old one.
    private static string OwnTables(Dialect dialect) =>
        $"""
            CREATE TABLE IF NOT EXISTS pilm_format (version INTEGER NOT NULL);
            INSERT INTO pilm_format SELECT 1 WHERE NOT EXISTS (SELECT 1 FROM pilm_format);
            CREATE TABLE IF NOT EXISTS pilm_runs (
                name TEXT PRIMARY KEY,
                id TEXT NOT NULL UNIQUE,
                format TEXT NOT NULL,
                fingerprint TEXT NOT NULL,
                settings TEXT NOT NULL,
                outputs TEXT NOT NULL,
                state TEXT NOT NULL,
                submitted BIGINT NOT NULL,
                iteration INTEGER NOT NULL DEFAULT 0,
                cost {dialect.Real},
                note TEXT,
                epoch BIGINT NOT NULL DEFAULT 0,
                cancel INTEGER NOT NULL DEFAULT 0,
                recoveries INTEGER NOT NULL DEFAULT 0,
                resumed_from INTEGER);
            CREATE TABLE IF NOT EXISTS pilm_iterations (
                run TEXT NOT NULL,
                iteration INTEGER NOT NULL,
                cost {dialect.Real} NOT NULL,
                mu {dialect.Real} NOT NULL,
                step {dialect.Real} NOT NULL,
                inner_count INTEGER NOT NULL,
                seconds {dialect.Real} NOT NULL,
                PRIMARY KEY (run, iteration));
            CREATE TABLE IF NOT EXISTS pilm_blobs (
                run TEXT NOT NULL,
                kind TEXT NOT NULL,
                generation BIGINT NOT NULL,
                item INTEGER NOT NULL,
                part INTEGER NOT NULL,
                written BIGINT NOT NULL,
                checksum BIGINT NOT NULL,
                bytes {dialect.Blob} NOT NULL,
                PRIMARY KEY (run, kind, generation, item, part));
            CREATE TABLE IF NOT EXISTS pilm_members (address TEXT PRIMARY KEY, seen BIGINT NOT NULL);
            CREATE TABLE IF NOT EXISTS pilm_leases (name TEXT PRIMARY KEY, holder TEXT NOT NULL, seen BIGINT NOT NULL);
            """;

    // The default layout of Akka.Persistence.Sql. They are made here, under one lock with the others.
    private static string PersistenceTables(Dialect dialect) =>
        $"""
            CREATE TABLE IF NOT EXISTS journal (
                ordering {dialect.CountingKey},
                created BIGINT NOT NULL,
                deleted BOOLEAN NOT NULL,
                persistence_id TEXT NOT NULL,
                sequence_number BIGINT NOT NULL,
                message {dialect.Blob} NOT NULL,
                manifest TEXT,
                identifier INTEGER,
                writer_uuid TEXT,
                UNIQUE (persistence_id, sequence_number));
            CREATE TABLE IF NOT EXISTS tags (
                ordering_id BIGINT NOT NULL,
                tag TEXT NOT NULL,
                sequence_nr BIGINT NOT NULL,
                persistence_id TEXT NOT NULL,
                PRIMARY KEY (ordering_id, tag));
            CREATE TABLE IF NOT EXISTS snapshot (
                persistence_id TEXT NOT NULL,
                sequence_number BIGINT NOT NULL,
                created BIGINT NOT NULL,
                snapshot {dialect.Blob},
                manifest TEXT,
                serializer_id INTEGER,
                PRIMARY KEY (persistence_id, sequence_number));
            """;
}
