using Npgsql;
using Pilm.Cluster.Storage;

namespace Pilm.Tests.Cluster;

public sealed class StalledWriterTests
{
    private const string WriteEvent = """
        INSERT INTO journal (created, deleted, persistence_id, sequence_number, message)
        VALUES (0, false, 'run-1', 1, '')
        """;

    [FactWith(Needs.Postgres)]
    public void A_frozen_writers_lock_on_the_journal_is_ended_and_no_other_session()
    {
        using var server = new PostgresServer();
        var database = Database.FromUrl(server.Url);
        Schema.Ensure(database);
        using NpgsqlConnection frozen = InTransaction(database, WriteEvent);
        using NpgsqlConnection reader = InTransaction(database, "SELECT 1 FROM journal");

        StalledWriters.End(database, TimeSpan.FromHours(1));
        Execute(frozen, "SELECT 1");

        StalledWriters.End(database, TimeSpan.Zero);
        Assert.Equal(1, database.Execute(WriteEvent));
        Assert.ThrowsAny<NpgsqlException>(() => Execute(frozen, "COMMIT"));
        Execute(reader, "COMMIT");
        database.Close();
    }

    private static NpgsqlConnection InTransaction(Database database, string sql)
    {
        var connection = new NpgsqlConnection(database.ConnectionString);
        connection.Open();
        Execute(connection, "BEGIN");
        Execute(connection, sql);
        return connection;
    }

    private static void Execute(NpgsqlConnection connection, string sql)
    {
        using var command = new NpgsqlCommand(sql, connection);
        command.ExecuteNonQuery();
    }
}
