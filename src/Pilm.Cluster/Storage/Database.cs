using System.Data;
using System.Data.Common;
using System.Diagnostics.CodeAnalysis;
using System.Net.Sockets;
using Microsoft.Data.Sqlite;
using Npgsql;

namespace Pilm.Cluster.Storage;

/// <summary>
/// SQLite or PostgreSQL behind the few calls that the store needs. Statements name their parameters @0, @1 and so on.
/// </summary>
internal sealed class Database
{
    /// <summary>Long enough to wait behind the write of a large checkpoint.</summary>
    public const int CommandTimeoutSeconds = 60;

    private const string SqlitePrefix = "sqlite:";

    private Database(bool isPostgres, string connectionString)
    {
        IsPostgres = isPostgres;
        ConnectionString = connectionString;
    }

    public bool IsPostgres { get; }

    /// <summary>May hold a password: never log it.</summary>
    public string ConnectionString { get; }

    /// <summary>SQL for milliseconds on the database's clock, the only one that all nodes share.</summary>
    public string Now =>
        IsPostgres
            ? "CAST(extract(epoch FROM clock_timestamp()) * 1000 AS BIGINT)"
            : "CAST(unixepoch('subsec') * 1000 AS INTEGER)";

    public static Database Sqlite(string path)
    {
        var builder = new SqliteConnectionStringBuilder
        {
            DataSource = Path.GetFullPath(path),
            DefaultTimeout = CommandTimeoutSeconds,
        };
        return new Database(isPostgres: false, builder.ConnectionString);
    }

    /// <summary>From <c>sqlite:FILE</c> or <c>postgresql://user:password@host:port/database?option=value</c>.</summary>
    public static Database FromUrl(string url)
    {
        if (url.StartsWith(SqlitePrefix, StringComparison.Ordinal) && url.Length > SqlitePrefix.Length)
            return Sqlite(url[SqlitePrefix.Length..]);
        if (Uri.TryCreate(url, UriKind.Absolute, out Uri? uri) && PostgresUrl.Matches(uri))
            return new Database(isPostgres: true, PostgresUrl.ToConnectionString(uri));
        throw new InputException(
            "The store must be postgresql://user:password@host:port/database or sqlite:FILE. "
                + "Percent-encode special characters in a password."
        );
    }

    public int Execute(string sql, params object?[] values) => Use(sql, values, command => command.ExecuteNonQuery());

    public List<T> Query<T>(string sql, Func<DbDataReader, T> read, params object?[] values) =>
        Use(sql, values, command => ReadRows(command, CommandBehavior.Default, read));

    /// <summary>The driver buffers no row, so the columns must be read in their order.</summary>
    public List<T> QueryLarge<T>(string sql, Func<DbDataReader, T> read, params object?[] values) =>
        Use(sql, values, command => ReadRows(command, CommandBehavior.SequentialAccess, read));

    /// <summary>Closes idle connections, which makes SQLite fold its log into the main file.</summary>
    public void Close()
    {
        using DbConnection connection = Connect();
        if (IsPostgres)
            ClearPostgresPool(connection);
        else
            SqliteConnection.ClearPool((SqliteConnection)connection);
    }

    private static List<T> ReadRows<T>(DbCommand command, CommandBehavior behaviour, Func<DbDataReader, T> read)
    {
        using DbDataReader reader = command.ExecuteReader(behaviour);
        List<T> rows = [];
        while (reader.Read())
            rows.Add(read(reader));
        return rows;
    }

    // Apart from the rest, so that an embedded run never loads Npgsql.
    private static void ClearPostgresPool(DbConnection connection) =>
        NpgsqlConnection.ClearPool((NpgsqlConnection)connection);

    [SuppressMessage("Performance", "CA1859", Justification = "The caller must not name the type.")]
    private DbConnection ConnectToPostgres() => new NpgsqlConnection(ConnectionString);

    private DbConnection Connect() => IsPostgres ? ConnectToPostgres() : new SqliteConnection(ConnectionString);

    private T Use<T>(string sql, object?[] values, Func<DbCommand, T> run)
    {
        try
        {
            using DbConnection connection = Connect();
            connection.Open();
            using DbCommand command = connection.CreateCommand();
            command.CommandText = sql;
            for (int i = 0; i < values.Length; i++)
            {
                DbParameter parameter = command.CreateParameter();
                parameter.ParameterName = $"@{i}";
                parameter.Value = values[i] ?? DBNull.Value;
                command.Parameters.Add(parameter);
            }
            return run(command);
        }
        catch (Exception error) when (error is DbException or TimeoutException or SocketException)
        {
            // After a restart of the server, every pooled connection would fail once.
            if (IsPostgres)
                Close();
            throw new StoreUnavailableException(error.Message, error);
        }
    }
}
