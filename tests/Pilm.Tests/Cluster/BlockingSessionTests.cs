using Npgsql;
using Pilm.Cluster.Storage;

namespace Pilm.Tests.Cluster;

public sealed class BlockingSessionTests
{
    private const string WriteEvent = """
        INSERT INTO journal (created, deleted, persistence_id, sequence_number, message)
        VALUES (0, false, 'run-1', 1, '')
        """;

    [FactWith(Needs.Postgres)]
    public async Task A_frozen_writers_lock_on_the_journal_is_ended_and_no_other_session()
    {
        using var server = new PostgresServer();
        var database = Database.FromUrl(server.Url);
        Schema.Ensure(database);
        using NpgsqlConnection frozen = InTransaction(server, WriteEvent);
        using NpgsqlConnection reader = InTransaction(server, "SELECT 1 FROM journal");
        Task<int> successor = Threads.Start(() => database.Execute(WriteEvent));
        Running.WaitUntil(
            () => database.Query("SELECT 1 FROM pg_locks WHERE NOT granted", _ => 1).Count > 0,
            () => "Nobody waits."
        );

        database.EndBlockingSessions(TimeSpan.FromHours(1));
        Execute(frozen, "SELECT 1");

        // A session that has just answered may not be waiting for its client yet, so look again, as a watchdog does.
        while (await Task.WhenAny(successor, Task.Delay(50)) != successor)
            database.EndBlockingSessions(TimeSpan.Zero);
        Assert.Equal(1, await successor);
        Assert.ThrowsAny<NpgsqlException>(() => Execute(frozen, "COMMIT"));
        Execute(reader, "COMMIT");
        database.Close();
    }

    private static NpgsqlConnection InTransaction(PostgresServer server, string sql)
    {
        var connection = (NpgsqlConnection)Database.FromUrl($"{server.Url}?application_name=north").Connect();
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
