using System.Data.Common;
using LinqToDB.DataProvider;
using LinqToDB.DataProvider.SQLite;
using Microsoft.Data.Sqlite;
using static SQLitePCL.raw;

namespace Pilm.Cluster.Storage;

/// <summary>A file, for one process or for the nodes of one machine.</summary>
internal sealed class SqliteDatabase(string path) : Database
{
    // Any statement may have to wait behind a large one.
    private readonly string _connectionString = new SqliteConnectionStringBuilder
    {
        DataSource = Path.GetFullPath(path),
        DefaultTimeout = BulkTimeoutSeconds,
    }.ConnectionString;

    public override bool HasOneWriter => true;

    // Large enough that the cost of a commit does not count, and small enough to buffer.
    public override int PartBytes => 1 << 20;

    public override string Now => "CAST(unixepoch('subsec') * 1000 AS INTEGER)";

    // Its transactions exclude each other anyway.
    public override Dialect Dialect { get; } =
        new(Real: "REAL", Blob: "BLOB", CountingKey: "INTEGER PRIMARY KEY AUTOINCREMENT", LockSchema: "")
        {
            Guard = guard =>
                $"""
                    CREATE TRIGGER {guard.Name} BEFORE INSERT ON {guard.Table} WHEN {guard.Condition}
                    BEGIN SELECT raise(ABORT, '{guard.Name}'); END;
                    """,
        };

    public override IDataProvider Provider => SQLiteTools.GetDataProvider(SQLiteProvider.Microsoft);

    // Large pages suit blobs, and with a write-ahead log readers do not block the writer.
    public override void PrepareStorage() => Execute("PRAGMA page_size = 32768; PRAGMA journal_mode = WAL;");

    public override void Close()
    {
        using var connection = new SqliteConnection(_connectionString);
        SqliteConnection.ClearPool(connection);
    }

    public override DbConnection Connect() => new SqliteConnection(_connectionString);

    protected override int RunTogether(DbCommand command)
    {
        using DbTransaction transaction = command.Connection!.BeginTransaction();
        command.Transaction = transaction;
        int rows = command.ExecuteNonQuery();
        transaction.Commit();
        return rows;
    }

    // Our statements are sound, so a plain error means that a table or a column is gone.
    protected override bool IsDamage(Exception error) =>
        error is SqliteException { SqliteErrorCode: SQLITE_CORRUPT or SQLITE_NOTADB or SQLITE_ERROR };

    protected override StoreFault? FaultOf(Exception error) =>
        (error as SqliteException)?.SqliteErrorCode switch
        {
            null or SQLITE_BUSY or SQLITE_LOCKED or SQLITE_PROTOCOL or SQLITE_INTERRUPT => StoreFault.Away,
            SQLITE_FULL => StoreFault.Full,
            SQLITE_TOOBIG or SQLITE_CONSTRAINT or SQLITE_MISMATCH => null,
            _ => StoreFault.Refusing,
        };
}
