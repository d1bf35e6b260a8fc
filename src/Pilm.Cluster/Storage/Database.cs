using System.Data;
using System.Data.Common;
using System.Net.Sockets;
using LinqToDB.DataProvider;

namespace Pilm.Cluster.Storage;

/// <summary>
/// SQLite or PostgreSQL behind the few calls that the store needs. Statements name their parameters @0, @1 and so on.
/// No transaction outlasts its call, so a node that falls silent leaves no lock behind. Every call has a bound.
/// </summary>
internal abstract class Database
{
    public const string BadCell = "A stored row has a cell that is empty or of the wrong type.";

    /// <summary>Long enough for a part of a value on a slow link, or to wait behind a large deletion.</summary>
    protected const int BulkTimeoutSeconds = 60;

    // The other connections stay free for the small statements, by which a node shows that it is alive.
    private const int MaxBulkStatements = 8;

    private const string SqlitePrefix = "sqlite:";

    // Small writes still fit into a full store, and so do not show that there is room again.
    private const long FullForMilliseconds = 30_000;

    private static readonly SemaphoreSlim BulkSlots = new(MaxBulkStatements);

    private volatile FullSighting? _full;

    /// <summary>Whether a second writer would only wait for the first.</summary>
    public abstract bool HasOneWriter { get; }

    /// <summary>The length of the parts in which large values are stored. Any length can be read.</summary>
    public abstract int PartBytes { get; }

    /// <summary>SQL for milliseconds on the database's clock, the only one that all nodes share.</summary>
    public abstract string Now { get; }

    public abstract Dialect Dialect { get; }

    /// <summary>The dialect for <see cref="SqlPlugins"/>.</summary>
    public abstract IDataProvider Provider { get; }

    /// <summary>Takes the bytes of new parts. Null if they go into the database.</summary>
    public IObjectStore? Objects { get; private set; }

    public ObjectParts? ObjectParts => Objects is null ? null : new ObjectParts(this, Objects);

    /// <summary>Why others could read or change what is stored. Null if they cannot.</summary>
    public string? Exposure => $"{OwnExposure} {Objects?.Exposure}".Trim() is { Length: > 0 } reasons ? reasons : null;

    /// <summary>Whether its address holds a password.</summary>
    public virtual bool HasPassword => false;

    /// <summary>Not null if this process has lately found the store full.</summary>
    public Wait? LackOfSpace => _full is { } full && Environment.TickCount64 < full.Until ? full.Wait : null;

    protected virtual string? OwnExposure => null;

    public static Database Sqlite(string path) => new SqliteDatabase(path);

    /// <summary>From <c>sqlite:FILE</c> or <c>postgresql://user:password@host:port/database?option=value</c>.</summary>
    public static Database FromUrl(string url)
    {
        if (url.StartsWith(SqlitePrefix, StringComparison.Ordinal) && url.Length > SqlitePrefix.Length)
            return Sqlite(url[SqlitePrefix.Length..]);
        if (PostgresUrl.ToServers(url) is { } servers)
            return new PostgresDatabase(servers);
        throw new InputException(
            "The store must be postgresql://user:password@host:port/database or sqlite:FILE. "
                + "Percent-encode special characters in a password."
        );
    }

    /// <summary>With its bulk in an object store, if one is given.</summary>
    public static Database FromUrl(string url, BucketAddress? bucket)
    {
        Database database = FromUrl(url);
        if (bucket is not null)
            database.Objects = new Bucket(bucket);
        return database;
    }

    public int Execute(string sql, params object?[] values) => Use(sql, values, command => command.ExecuteNonQuery());

    /// <summary>For a statement that writes or deletes much.</summary>
    public int ExecuteLarge(string sql, params object?[] values) =>
        UseForBulk(sql, values, command => command.ExecuteNonQuery());

    /// <summary>Several statements, of which all take effect or none.</summary>
    public int ExecuteTogether(string sql, params object?[] values) => UseForBulk(sql, values, RunTogether);

    public List<T> Query<T>(string sql, Func<DbDataReader, T> read, params object?[] values) =>
        Use(sql, values, command => ReadRows(command, CommandBehavior.Default, read));

    /// <summary>The driver buffers no row, so the columns must be read in their order.</summary>
    public List<T> QueryLarge<T>(string sql, Func<DbDataReader, T> read, params object?[] values) =>
        UseForBulk(sql, values, command => ReadRows(command, CommandBehavior.SequentialAccess, read));

    /// <summary>Sets up how new tables are stored, before they are made.</summary>
    public virtual void PrepareStorage() { }

    /// <summary>Says that this column holds coordinates, which no compression shortens.</summary>
    public virtual void KeepUncompressed(string table, string column) { }

    /// <summary>Makes the room of deleted rows usable again, in the tables that have many.</summary>
    public virtual void ReuseSpace() { }

    /// <summary>The same for a full disk, which gets back what it can.</summary>
    public virtual void ReclaimSpace() { }

    /// <summary>Ends the sessions of nodes that have fallen silent for this long while others wait for them.</summary>
    public virtual void EndBlockingSessions(TimeSpan patience) { }

    /// <summary>Closes idle connections, which makes SQLite fold its log into the main file.</summary>
    public abstract void Close();

    public abstract DbConnection Connect();

    /// <summary>Makes sense of what the driver has thrown.</summary>
    public Exception Explain(Exception error)
    {
        // The drivers add details on further lines, and the innermost cause says most.
        string message = error.GetBaseException().Message.Split('\n')[0].Trim().TrimEnd('.') + ".";
        if (FaultOf(error) is not StoreFault fault)
            return new InvalidDataException($"The store does not take a value: {message}", error);

        var unavailable = new StoreUnavailableException(message, error) { Fault = fault, IsDamage = IsDamage(error) };
        OnFault(fault);
        if (fault == StoreFault.Full)
            NoteFull(unavailable);
        return unavailable;
    }

    public void NoteFull(StoreUnavailableException error) =>
        _full = new FullSighting(error.Wait, Environment.TickCount64 + FullForMilliseconds);

    protected abstract int RunTogether(DbCommand command);

    /// <summary>Null if the statement's own values are to blame.</summary>
    protected abstract StoreFault? FaultOf(Exception error);

    protected virtual bool IsDamage(Exception error) => false;

    /// <summary>Called when the store has turned out to be unavailable.</summary>
    protected virtual void OnFault(StoreFault fault) { }

    private static List<T> ReadRows<T>(DbCommand command, CommandBehavior behaviour, Func<DbDataReader, T> read)
    {
        using DbDataReader reader = command.ExecuteReader(behaviour);
        List<T> rows = [];
        while (reader.Read())
            rows.Add(ReadRow(reader, read));
        return rows;
    }

    private static T ReadRow<T>(DbDataReader row, Func<DbDataReader, T> read)
    {
        try
        {
            return read(row);
        }
        catch (Exception error) when (error is InvalidOperationException or InvalidCastException or OverflowException)
        {
            throw new InvalidDataException(BadCell, error);
        }
    }

    // A driver may throw anything while it winds up a connection that broke under a reader.
    private static bool IsFromStore(Exception error, DbConnection connection) =>
        error is DbException or TimeoutException or SocketException or IOException
        || (connection.State != ConnectionState.Open && error is not OutOfMemoryException);

    private T UseForBulk<T>(string sql, object?[] values, Func<DbCommand, T> run)
    {
        BulkSlots.Wait();
        try
        {
            return Use(sql, values, RunPatiently);
        }
        finally
        {
            BulkSlots.Release();
        }

        T RunPatiently(DbCommand command)
        {
            command.CommandTimeout = Math.Max(command.CommandTimeout, BulkTimeoutSeconds);
            return run(command);
        }
    }

    private T Use<T>(string sql, object?[] values, Func<DbCommand, T> run)
    {
        using DbConnection connection = Connect();
        try
        {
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
        catch (Exception error) when (IsFromStore(error, connection))
        {
            throw Explain(error);
        }
    }

    private sealed record FullSighting(Wait Wait, long Until);
}

/// <summary>Where the SQL of the two databases differs: in their types, and in how one node keeps others out.</summary>
internal sealed record Dialect(string Real, string Blob, string CountingKey, string LockSchema)
{
    /// <summary>Makes a table refuse a NEW row that meets a condition, as it would a duplicate.</summary>
    public required Func<(string Name, string Table, string Condition), string> Guard { get; init; }
}
