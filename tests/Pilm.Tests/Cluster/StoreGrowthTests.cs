using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Continuation;

namespace Pilm.Tests.Cluster;

/// <summary>What a run of thousands of iterations leaves in the store.</summary>
public sealed class StoreGrowthTests(SharedPostgres server) : IClassFixture<SharedPostgres>, IDisposable
{
    private readonly Scratch _scratch = new();
    private Database? _database;

    [TheoryWith(Needs.Postgres), InlineData(false), InlineData(true)]
    public void Old_events_are_swept_and_their_numbers_still_keep_a_replaced_master_out(bool onPostgres)
    {
        Database database = Open(onPostgres);
        for (int number = 1; number <= 40; number++)
            WriteEvent(number);

        Leftovers.Delete(database);

        const string Numbers = "SELECT sequence_number FROM journal ORDER BY 1";
        Assert.Equal(Enumerable.Range(25, 16), database.Query(Numbers, row => row.GetInt32(0)));
        Assert.Throws<InvalidDataException>(() => WriteEvent(2));
        WriteEvent(41);

        void WriteEvent(int number)
        {
            const string Sql = """
                INSERT INTO journal (created, deleted, persistence_id, sequence_number, message, identifier)
                VALUES (0, false, 'run-r', @0, '', @1)
                """;
            database.Execute(Sql, number, PilmSerializer.Id);
        }
    }

    [TheoryWith(Needs.Postgres), InlineData(false), InlineData(true)]
    public void Many_iterations_are_noted_at_once(bool onPostgres)
    {
        var runs = new RunTable(Open(onPostgres));
        IterationRow[] rows = [.. Enumerable.Range(1, 250).Select(i => new IterationRow(i, 1.0 / i, 2, 3, 4, i))];

        runs.NoteProgress("r", epoch: 0, rows[..3]);
        runs.NoteProgress("r", epoch: 0, rows);

        Assert.Equal(rows, runs.History("r", after: 0));
        Assert.Equal((250, 1.0 / 250), (runs.Find("r")!.Iteration, runs.Find("r")!.Cost));
    }

    [FactWith(Needs.Postgres)]
    public void The_room_of_deleted_checkpoints_is_used_again_without_waiting_for_the_server()
    {
        Database database = Open(onPostgres: true);
        database.Execute("ALTER TABLE pilm_blobs SET (autovacuum_enabled = off, toast.autovacuum_enabled = off)");
        var blobs = new Blobs(database);
        var upkeep = new Upkeep(database, "node");
        long first = SizeAfterCheckpoints(from: 0);

        // A session hands in its counts at the latest when it ends.
        database.Close();
        Running.WaitUntil(IsVacuumed, () => "It was never vacuumed.", 50);

        Assert.InRange(SizeAfterCheckpoints(from: 100), 0, 1.2 * first);

        bool IsVacuumed()
        {
            upkeep.Begin();
            const string Sql = """
                SELECT 1 FROM pg_stat_all_tables
                WHERE relid = (SELECT reltoastrelid FROM pg_class WHERE relname = 'pilm_blobs') AND vacuum_count > 0
                """;
            return database.Query(Sql, _ => 1).Count > 0;
        }

        long SizeAfterCheckpoints(int from)
        {
            foreach (int generation in Enumerable.Range(from, 100))
            {
                blobs.Write(new BlobKey("r", BlobKey.Checkpoint, generation), stream => stream.Write(new byte[50_000]));
                blobs.DeleteBefore("r", BlobKey.Checkpoint, generation);
            }
            return database.Query("SELECT pg_total_relation_size('pilm_blobs')", row => row.GetInt64(0))[0];
        }
    }

    public void Dispose()
    {
        _database?.Close();
        _scratch.Dispose();
    }

    private Database Open(bool onPostgres)
    {
        _database = onPostgres ? Database.FromUrl(server.NewDatabase()) : Database.Sqlite(_scratch["store.db"]);
        Schema.Ensure(_database);
        new RunTable(_database).Add(new RunRecord("r", "r", "network", "", "{}", ""));
        return _database;
    }
}
