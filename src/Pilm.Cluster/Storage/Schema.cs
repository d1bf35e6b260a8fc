namespace Pilm.Cluster.Storage;

/// <summary>
/// Our own tables, and those of Akka.Persistence.Sql in its default layout. Left to create its own,
/// that plugin fails for good when two nodes start together or the database is away.
/// </summary>
internal static class Schema
{
    private const int Version = 1;

    // Any number: it only has to be the same on every node.
    private const long CreationLock = 0x70696C6D;

    private static readonly Dialect Postgres = new(
        Real: "DOUBLE PRECISION",
        Blob: "BYTEA",
        CountingKey: "BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY",
        Lock: $"SELECT pg_advisory_xact_lock({CreationLock});",
        Unlock: ""
    );

    private static readonly Dialect Sqlite = new(
        Real: "REAL",
        Blob: "BLOB",
        CountingKey: "INTEGER PRIMARY KEY AUTOINCREMENT",
        Lock: "BEGIN IMMEDIATE;",
        Unlock: "COMMIT;"
    );

    /// <summary>Creates what is missing, and refuses a store that a later release has written.</summary>
    public static void Ensure(Database database)
    {
        // Large pages suit blobs, and with a write-ahead log readers do not block the writer.
        if (!database.IsPostgres)
            database.Execute("PRAGMA page_size = 32768; PRAGMA journal_mode = WAL;");
        Dialect dialect = database.IsPostgres ? Postgres : Sqlite;
        database.Execute($"{dialect.Lock}\n{OwnTables(dialect)}\n{PersistenceTables(dialect)}\n{dialect.Unlock}");

        int found = database.Query("SELECT version FROM pilm_format", row => row.GetInt32(0)).Max();
        if (found > Version)
            throw new InputException(
                $"The store has format version {found}; this release reads up to version {Version}."
            );
        if (database.IsPostgres)
        {
            KeepUncompressed(database, "pilm_blobs", "bytes");
            KeepUncompressed(database, "snapshot", "snapshot");
        }
    }

    private static string OwnTables(Dialect dialect) =>
        $"""
            CREATE TABLE IF NOT EXISTS pilm_format (version INTEGER NOT NULL);
            INSERT INTO pilm_format SELECT {Version} WHERE NOT EXISTS (SELECT 1 FROM pilm_format);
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

    // PostgreSQL would spend most of a write trying to compress coordinates.
    private static void KeepUncompressed(Database database, string table, string column)
    {
        const string IsCompressed =
            "SELECT 1 FROM pg_attribute WHERE attrelid = to_regclass(@0) AND attname = @1 AND attstorage <> 'e'";
        if (database.Query(IsCompressed, _ => true, table, column).Count > 0)
            database.Execute($"ALTER TABLE {table} ALTER COLUMN {column} SET STORAGE EXTERNAL");
    }

    /// <summary>Where the two databases differ: in their types, and in how one node keeps the others out.</summary>
    private sealed record Dialect(string Real, string Blob, string CountingKey, string Lock, string Unlock);
}
