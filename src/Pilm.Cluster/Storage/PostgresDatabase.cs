using System.Data.Common;
using System.Net;
using System.Security.Authentication;
using LinqToDB.DataProvider;
using LinqToDB.DataProvider.PostgreSQL;
using Npgsql;

namespace Pilm.Cluster.Storage;

/// <summary>A server that nodes on any machine share, and its standbys.</summary>
internal sealed class PostgresDatabase(NpgsqlConnectionStringBuilder[] servers) : Database
{
    // Any number: it only has to be the same on every node.
    private const long SchemaLock = 0x70696C6D;

    // All sessions of nodes share this lock, by which they know each other under any application_name.
    private const long NodeMark = SchemaLock + 1;

    // The server gives up on a lock just before the node gives up on the server, so that no waiter is left behind,
    // and finds within a minute that a node has gone. A pooler would refuse these as options of the connection.
    private static readonly string SessionSettings = $"""
        SET lock_timeout = '14s';
        SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3;
        SELECT pg_advisory_lock_shared({NodeMark})
        """;

    // Only sessions of nodes, never a person's.
    private static readonly string EndSessions = $"""
        SELECT pg_terminate_backend(pid) FROM pg_stat_activity
        WHERE usename = current_user AND datname = current_database()
            AND (application_name = '{PostgresUrl.ApplicationName}'
                OR pid IN (SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND objid = {NodeMark}))
            AND wait_event = 'ClientRead' AND state_change < clock_timestamp() - @0 * interval '1 millisecond'
            AND pid IN (SELECT unnest(pg_blocking_pids(pid)) FROM pg_stat_activity WHERE wait_event_type = 'Lock')
        """;

    // A dead part is up to 250 kB, so a few count.
    private const string Littered = """
        SELECT relname FROM pg_stat_user_tables
        WHERE relname IN ('pilm_blobs', 'pilm_objects', 'pilm_runs', 'pilm_iterations', 'journal', 'snapshot')
            AND pg_table_is_visible(relid) AND n_dead_tup > 50 + n_live_tup / 20
        """;

    private readonly Lazy<PostgresServers> _servers = new(() => new(Array.ConvertAll(servers, SourceOf)));

    public override bool HasOneWriter => false;

    // A megabyte costs the server twice the processor time for each byte, and half of this a third more.
    public override int PartBytes => 250 << 10;

    public override string Now => "CAST(extract(epoch FROM clock_timestamp()) * 1000 AS BIGINT)";

    public override Dialect Dialect { get; } =
        new(
            Real: "DOUBLE PRECISION",
            Blob: "BYTEA",
            CountingKey: "BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY",
            LockSchema: $"SELECT pg_advisory_xact_lock({SchemaLock});"
        )
        {
            Guard = guard =>
                $"""
                    CREATE OR REPLACE FUNCTION {guard.Name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
                        IF {guard.Condition} THEN RAISE unique_violation; END IF;
                        RETURN NEW;
                    END $$;
                    CREATE TRIGGER {guard.Name} BEFORE INSERT ON {guard.Table}
                        FOR EACH ROW EXECUTE FUNCTION {guard.Name}();
                    """,
        };

    public override IDataProvider Provider => PostgreSQLTools.GetDataProvider(PostgreSQLVersion.v95);

    protected override string? OwnExposure =>
        Array.Find(servers, IsExposed) is not { } exposed
            ? null
            : $"The database at {exposed.Host} is reached without verified TLS, so others on the network can read "
                + "and change all runs. Add sslmode=verify-full to the store's address, and sslrootcert=FILE if its "
                + "certificate is from an authority of your own.";

    public override bool HasPassword => servers[0] is { Password.Length: > 0 } or { SslPassword.Length: > 0 };

    public override void KeepUncompressed(string table, string column)
    {
        const string IsCompressed =
            "SELECT 1 FROM pg_attribute WHERE attrelid = to_regclass(@0) AND attname = @1 AND attstorage <> 'e'";
        if (Query(IsCompressed, _ => true, table, column).Count > 0)
            Execute($"ALTER TABLE {table} ALTER COLUMN {column} SET STORAGE EXTERNAL");
    }

    // The server's own vacuuming comes once a minute at best. Shortening a file would lock its table.
    public override void ReuseSpace()
    {
        if (Query(Littered, row => row.GetString(0)) is [_, ..] tables)
            ExecuteLarge($"VACUUM (SKIP_LOCKED, TRUNCATE false) {string.Join(", ", tables)}");
    }

    public override void ReclaimSpace() => ExecuteLarge("VACUUM (SKIP_LOCKED) pilm_blobs");

    public override void EndBlockingSessions(TimeSpan patience) => Execute(EndSessions, patience.TotalMilliseconds);

    public override void Close()
    {
        if (_servers.IsValueCreated)
            _servers.Value.Current.Clear();
    }

    public override DbConnection Connect() => _servers.Value.Current.CreateConnection();

    // The statements of one command are one transaction, and leave in one go.
    protected override int RunTogether(DbCommand command) => command.ExecuteNonQuery();

    protected override StoreFault? FaultOf(Exception error)
    {
        if (error is not PostgresException refusal)
            return IsPassing(error) ? StoreFault.Away : StoreFault.Refusing;

        // The first two characters are the class of the error.
        return refusal.SqlState switch
        {
            PostgresErrorCodes.DiskFull => StoreFault.Full,

            // After a failover, the connection still leads to the old server.
            PostgresErrorCodes.ReadOnlySqlTransaction => StoreFault.Away,
            ['0', '8', ..] or ['4', '0', ..] or ['5', '3' or '5' or '7', ..] => StoreFault.Away,
            ['2', '2' or '3', ..] or ['5', '4', ..] => null,
            _ => StoreFault.Refusing,
        };
    }

    protected override bool IsDamage(Exception error) =>
        error is PostgresException { SqlState: PostgresErrorCodes.UndefinedTable };

    // After a restart of the server, every pooled connection would fail once. Another server may be the primary now.
    protected override void OnFault(StoreFault fault)
    {
        if (fault == StoreFault.Away)
            Close();
        _servers.Value.SearchAgain();
    }

    // Without a cause, the driver itself has refused the server: it offers no TLS, say, or wants a password.
    private static bool IsPassing(Exception error) =>
        error is not NpgsqlException { InnerException: null or AuthenticationException or FileNotFoundException };

    private static bool IsExposed(NpgsqlConnectionStringBuilder server) =>
        server.SslMode != SslMode.VerifyFull && !IsOnThisMachine(server.Host!);

    private static bool IsOnThisMachine(string host) =>
        host == "localhost"
        || Path.IsPathRooted(host)
        || (IPAddress.TryParse(host, out IPAddress? address) && IPAddress.IsLoopback(address));

    private static NpgsqlDataSource SourceOf(NpgsqlConnectionStringBuilder settings) =>
        new NpgsqlDataSourceBuilder(settings.ConnectionString)
            .UsePhysicalConnectionInitializer(BeginSession, BeginSessionAsync)
            .Build();

    private static void BeginSession(NpgsqlConnection connection)
    {
        using var command = new NpgsqlCommand(SessionSettings, connection);
        command.ExecuteNonQuery();
    }

    private static async Task BeginSessionAsync(NpgsqlConnection connection)
    {
        using var command = new NpgsqlCommand(SessionSettings, connection);
        await command.ExecuteNonQueryAsync();
    }
}
