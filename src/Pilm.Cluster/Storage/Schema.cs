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

    /// <summary>Creates what is missing, and refuses a store that a later release has written.</summary>
    public static void Ensure(Database database)
    {
        string real = database.IsPostgres ? "DOUBLE PRECISION" : "REAL",
            blob = database.IsPostgres ? "BYTEA" : "BLOB";
        string counter = database.IsPostgres
            ? "BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY"
            : "INTEGER PRIMARY KEY AUTOINCREMENT";
        if (!database.IsPostgres)
            database.Execute("PRAGMA page_size = 32768; PRAGMA journal_mode = WAL;");
        database.Execute(
            $"""
            {(database.IsPostgres ? $"SELECT pg_advisory_xact_lock({CreationLock});" : "BEGIN IMMEDIATE;")}
            CREATE TABLE IF NOT EXISTS pilm_format (version INTEGER NOT NULL);
            INSERT INTO pilm_format SELECT {Version} WHERE NOT EXISTS (SELECT 1 FROM pilm_format);
            CREATE TABLE IF NOT EXISTS pilm_runs (
                name TEXT PRIMARY KEY, id TEXT NOT NULL UNIQUE, format TEXT NOT NULL, fingerprint TEXT NOT NULL, settings TEXT NOT NULL,
                outputs TEXT NOT NULL, state TEXT NOT NULL, submitted BIGINT NOT NULL, iteration INTEGER NOT NULL DEFAULT 0, cost {real},
                note TEXT, epoch BIGINT NOT NULL DEFAULT 0, cancel INTEGER NOT NULL DEFAULT 0, recoveries INTEGER NOT NULL DEFAULT 0, resumed_from INTEGER);
            CREATE TABLE IF NOT EXISTS pilm_iterations (
                run TEXT NOT NULL, iteration INTEGER NOT NULL, cost {real} NOT NULL, mu {real} NOT NULL, step {real} NOT NULL,
                inner_count INTEGER NOT NULL, seconds {real} NOT NULL, PRIMARY KEY (run, iteration));
            CREATE TABLE IF NOT EXISTS pilm_blobs (
                run TEXT NOT NULL, kind TEXT NOT NULL, generation BIGINT NOT NULL, item INTEGER NOT NULL, part INTEGER NOT NULL,
                written BIGINT NOT NULL, checksum BIGINT NOT NULL, bytes {blob} NOT NULL, PRIMARY KEY (run, kind, generation, item, part));
            CREATE TABLE IF NOT EXISTS pilm_members (address TEXT PRIMARY KEY, seen BIGINT NOT NULL);
            CREATE TABLE IF NOT EXISTS pilm_leases (name TEXT PRIMARY KEY, holder TEXT NOT NULL, seen BIGINT NOT NULL);
            CREATE TABLE IF NOT EXISTS journal (
                ordering {counter}, created BIGINT NOT NULL, deleted BOOLEAN NOT NULL, persistence_id TEXT NOT NULL, sequence_number BIGINT NOT NULL,
                message {blob} NOT NULL, manifest TEXT, identifier INTEGER, writer_uuid TEXT, UNIQUE (persistence_id, sequence_number));
            CREATE TABLE IF NOT EXISTS tags (
                ordering_id BIGINT NOT NULL, tag TEXT NOT NULL, sequence_nr BIGINT NOT NULL, persistence_id TEXT NOT NULL, PRIMARY KEY (ordering_id, tag));
            CREATE TABLE IF NOT EXISTS snapshot (
                persistence_id TEXT NOT NULL, sequence_number BIGINT NOT NULL, created BIGINT NOT NULL, snapshot {blob}, manifest TEXT, serializer_id INTEGER,
                PRIMARY KEY (persistence_id, sequence_number));
            {(database.IsPostgres ? "" : "COMMIT;")}
            """
        );

        int found = database.Query("SELECT version FROM pilm_format", row => row.GetInt32(0)).Max();
        if (found > Version)
            throw new InputException(
                $"The store has format version {found}; this release reads up to version {Version}."
            );
        KeepUncompressed(database, "pilm_blobs", "bytes");
        KeepUncompressed(database, "snapshot", "snapshot");
    }

    // PostgreSQL would spend most of a write trying to compress coordinates.
    private static void KeepUncompressed(Database database, string table, string column)
    {
        const string Compressed =
            "SELECT 1 FROM pg_attribute WHERE attrelid = to_regclass(@0) AND attname = @1 AND attstorage <> 'e'";
        if (database.IsPostgres && database.Query(Compressed, _ => true, table, column).Count > 0)
            database.Execute($"ALTER TABLE {table} ALTER COLUMN {column} SET STORAGE EXTERNAL");
    }
}
