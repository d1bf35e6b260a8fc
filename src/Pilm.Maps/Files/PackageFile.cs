using Microsoft.Data.Sqlite;
using Pilm.Networks;
using SQLitePCL;

namespace Pilm.Maps.Files;

/// <summary>A copy of a GeoPackage on the disk, open in SQLite. That never opens the user's own file.</summary>
internal sealed class PackageFile : IDisposable
{
    // Of sqlite3_db_config.
    private const int EnableTriggers = 1003;
    private const int EnableViews = 1015;

    private readonly SqliteConnection _connection;

    public PackageFile(MapCopy map, string path)
    {
        File.WriteAllBytes(path, map.Parts[0].Bytes);
        foreach (MapPart log in map.Parts[1..])
            File.WriteAllBytes(path + log.Ending, log.Bytes);
        var source = new SqliteConnectionStringBuilder { DataSource = Path.GetFullPath(path), Pooling = false };
        _connection = new SqliteConnection(source.ConnectionString);
        _connection.Open();

        // The file's own SQL never runs: a trigger could change attributes, and a view could take for ever.
        raw.sqlite3_db_config(_connection.Handle, EnableTriggers, 0, out _);
        raw.sqlite3_db_config(_connection.Handle, EnableViews, 0, out _);
    }

    public static string Quoted(string name) => $"\"{name.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";

    public bool HasTable(string name) =>
        Rows("SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = ?1 COLLATE NOCASE", name).Any();

    /// <summary>The same reader, standing on each row in turn.</summary>
    public IEnumerable<SqliteDataReader> Rows(string sql, params object[] values)
    {
        using SqliteCommand command = Prepare(sql, values);
        using SqliteDataReader row = command.ExecuteReader();
        while (row.Read())
            yield return row;
    }

    public void Execute(string sql, params object[] values)
    {
        using SqliteCommand command = Prepare(sql, values);
        command.ExecuteNonQuery();
    }

    /// <summary>Runs one statement with the values of each row.</summary>
    public void ExecuteForEach(string sql, IEnumerable<object[]> rows)
    {
        SqliteCommand? command = null;
        try
        {
            foreach (object[] values in rows)
            {
                command ??= Prepare(sql, values);
                for (int at = 0; at < values.Length; at++)
                    command.Parameters[at].Value = values[at];
                command.ExecuteNonQuery();
            }
        }
        finally
        {
            command?.Dispose();
        }
    }

    public void Dispose() => _connection.Dispose();

    private SqliteCommand Prepare(string sql, object[] values)
    {
        SqliteCommand command = _connection.CreateCommand();
        command.CommandText = sql;
        foreach (var (at, value) in values.Index())
            command.Parameters.AddWithValue($"?{at + 1}", value);
        return command;
    }
}
