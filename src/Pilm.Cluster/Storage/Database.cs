using System.Data.Common;
using Microsoft.Data.Sqlite;
using Npgsql;
using Pilm.Cluster.Actors;

namespace Pilm.Cluster.Storage;

/// <summary>SQLite or PostgreSQL behind the few calls that the store needs. Statements name their parameters @0, @1 and so on.</summary>
internal sealed class Database
{
    private Database(bool isPostgres, string connectionString) =>
        (IsPostgres, ConnectionString) = (isPostgres, connectionString);

    public bool IsPostgres { get; }

    /// <summary>May hold a password: never log it.</summary>
    public string ConnectionString { get; }

    /// <summary>SQL for milliseconds on the database's clock, the only one that all nodes share.</summary>
    public string Now =>
        IsPostgres
            ? "CAST(extract(epoch FROM clock_timestamp()) * 1000 AS BIGINT)"
            : "CAST(unixepoch('subsec') * 1000 AS INTEGER)";

    public static Database Sqlite(string path) =>
        new(
            false,
            new SqliteConnectionStringBuilder
            {
                DataSource = Path.GetFullPath(path),
                DefaultTimeout = 60,
            }.ConnectionString
        );

    /// <summary>From <c>sqlite:FILE</c> or <c>postgresql://user:password@host:port/database?option=value</c>.</summary>
    public static Database FromUrl(string url)
    {
        if (url.StartsWith("sqlite:", StringComparison.Ordinal) && url["sqlite:".Length..] is [_, ..] path)
            return Sqlite(path);
        if (
            !Uri.TryCreate(url, UriKind.Absolute, out Uri? uri)
            || uri.Scheme is not ("postgresql" or "postgres")
            || uri.AbsolutePath.Length < 2
        )
            throw new InputException(
                "The store must be postgresql://user:password@host:port/database or sqlite:FILE. Percent-encode special characters in a password."
            );

        string[] user = uri.UserInfo.Split(':', 2);
        var builder = new NpgsqlConnectionStringBuilder
        {
            Host = uri.IdnHost,
            Port = uri.Port > 0 ? uri.Port : 5432,
            Database = Uri.UnescapeDataString(uri.AbsolutePath[1..]),
            Username = user[0] == "" ? null : Uri.UnescapeDataString(user[0]),
            Password = user.Length > 1 ? Uri.UnescapeDataString(user[1]) : null,
            Timeout = 5,
            CommandTimeout = 60,
            MaxPoolSize = 16,
            NoResetOnClose = true,
            GssEncryptionMode = GssEncryptionMode.Disable,
        };
        foreach (
            string[] option in uri
                .Query.TrimStart('?')
                .Split('&', StringSplitOptions.RemoveEmptyEntries)
                .Select(pair => pair.Split('=', 2))
        )
        {
            try
            {
                string value = Uri.UnescapeDataString(option[^1]);
                builder[option[0] == "sslrootcert" ? "Root Certificate" : option[0]] =
                    option[0] == "sslmode" ? value.Replace("-", "", StringComparison.Ordinal) : value;
            }
            catch (ArgumentException)
            {
                throw new InputException($"The store's option '{option[0]}' is unknown or has a wrong value.");
            }
        }
        return new Database(true, builder.ConnectionString);
    }

    public int Execute(string sql, params object?[] values) => Use(sql, values, command => command.ExecuteNonQuery());

    public List<T> Query<T>(string sql, Func<DbDataReader, T> read, params object?[] values) =>
        Use(sql, values, command =>
        {
            using DbDataReader reader = command.ExecuteReader();
            List<T> rows = [];
            while (reader.Read())
                rows.Add(read(reader));
            return rows;
        });

    /// <summary>Closes idle connections, which makes SQLite fold its log into the main file.</summary>
    public void Close()
    {
        using DbConnection connection = Connect();
        if (IsPostgres)
            ClearPostgresPool(connection);
        else
            SqliteConnection.ClearPool((SqliteConnection)connection);
    }

    // Apart from the rest, so that an embedded run never loads Npgsql.
    private static void ClearPostgresPool(DbConnection connection) =>
        NpgsqlConnection.ClearPool((NpgsqlConnection)connection);

    [System.Diagnostics.CodeAnalysis.SuppressMessage(
        "Performance",
        "CA1859",
        Justification = "The caller must not name the type."
    )]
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
                (parameter.ParameterName, parameter.Value) = ($"@{i}", values[i] ?? DBNull.Value);
                command.Parameters.Add(parameter);
            }
            return run(command);
        }
        catch (Exception error) when (error is DbException or TimeoutException or System.Net.Sockets.SocketException)
        {
            // After a restart of the server, every pooled connection would fail once.
            if (IsPostgres)
                Close();
            throw new StoreUnavailableException(error.Message, error);
        }
    }
}
