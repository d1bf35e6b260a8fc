using System.Data.Common;
using Pilm.Continuation;

namespace Pilm.Cluster.Storage;

/// <summary>The runs in a store, and their histories.</summary>
internal sealed class RunTable(Database database)
{
    private const string Select = """
        SELECT name, id, format, fingerprint, settings, outputs,
            state, iteration, cost, note, epoch, cancel, recoveries, resumed_from
        FROM pilm_runs
        """;
    private const string IsOpen = "state IN ('queued', 'running')";

    /// <summary>False if the name is taken.</summary>
    public bool Add(RunRecord run)
    {
        string sql = $"""
            INSERT INTO pilm_runs (name, id, format, fingerprint, settings, outputs, state, submitted)
            VALUES (@0, @1, @2, @3, @4, @5, @6, {database.Now})
            ON CONFLICT DO NOTHING
            """;
        int added = database.Execute(
            sql,
            run.Name,
            run.Id,
            run.Format,
            run.Fingerprint,
            run.Settings,
            run.Outputs,
            run.State
        );
        return added == 1;
    }

    public RunRecord? Find(string name) => database.Query($"{Select} WHERE name = @0", ReadRun, name).SingleOrDefault();

    public List<RunRecord> All() => database.Query($"{Select} ORDER BY submitted, name", ReadRun);

    public List<RunRecord> Open() => database.Query($"{Select} WHERE {IsOpen} ORDER BY submitted, name", ReadRun);

    public void RequestCancel(string id) =>
        database.Execute($"UPDATE pilm_runs SET cancel = 1 WHERE id = @0 AND {IsOpen}", id);

    /// <summary>Queues a run that has ended, to go on from its last checkpoint.</summary>
    public void Reopen(string id, string settings, string outputs)
    {
        const string Sql = $"""
            UPDATE pilm_runs SET state = 'queued', settings = @1, outputs = @2, cancel = 0, note = NULL
            WHERE id = @0 AND NOT {IsOpen}
            """;
        database.Execute(Sql, id, settings, outputs);
    }

    public void Update(RunRecord run)
    {
        const string Sql = "UPDATE pilm_runs SET state = @1, settings = @2, outputs = @3 WHERE id = @0";
        database.Execute(Sql, run.Id, run.State, run.Settings, run.Outputs);
    }

    /// <summary>False if a later master has the run.</summary>
    public bool TakeOver(string id, long epoch, int iteration)
    {
        const string Sql = $"""
            UPDATE pilm_runs SET state = 'running', epoch = @1, iteration = @2, note = NULL
            WHERE id = @0 AND epoch < @1 AND {IsOpen}
            """;
        return database.Execute(Sql, id, epoch, iteration) == 1;
    }

    public void NoteRecovery(string id, long epoch, int iteration)
    {
        const string Sql = """
            UPDATE pilm_runs SET recoveries = recoveries + 1, resumed_from = @2
            WHERE id = @0 AND epoch = @1
            """;
        database.Execute(Sql, id, epoch, iteration);
    }

    public void NoteProgress(string id, long epoch, IEnumerable<IterationRow> rows)
    {
        const string Sql = """
            INSERT INTO pilm_iterations VALUES (@0, @2, @3, @4, @5, @6, @7) ON CONFLICT DO NOTHING;
            UPDATE pilm_runs SET iteration = @2, cost = @3 WHERE id = @0 AND epoch = @1
            """;
        foreach (IterationRow row in rows)
        {
            // The history is served as JSON, which has no infinity.
            double mu = Math.Min(row.Mu, double.MaxValue);
            database.Execute(Sql, id, epoch, row.Iteration, row.Cost, mu, row.Step, row.Inner, row.Seconds);
        }
    }

    /// <summary>False if a later master has the run, or it has ended already.</summary>
    public bool End(string id, long epoch, string state, string? note)
    {
        const string Sql = $"""
            UPDATE pilm_runs SET state = @2, note = NULLIF(@3, '')
            WHERE id = @0 AND epoch <= @1 AND {IsOpen}
            """;
        return database.Execute(Sql, id, epoch, state, note ?? "") == 1;
    }

    public List<IterationRow> History(string id, int after)
    {
        const string Sql = """
            SELECT iteration, cost, mu, step, inner_count, seconds FROM pilm_iterations
            WHERE run = @0 AND iteration > @1
            ORDER BY iteration
            """;
        return database.Query(Sql, ReadIteration, id, after);
    }

    /// <summary>Removes a run that has ended, with all that is stored of it. False if it is still open.</summary>
    public bool Remove(string id)
    {
        if (database.Execute($"DELETE FROM pilm_runs WHERE id = @0 AND NOT {IsOpen}", id) == 0)
            return false;
        const string Sql = """
            DELETE FROM pilm_blobs WHERE run = @0;
            DELETE FROM pilm_iterations WHERE run = @0;
            DELETE FROM snapshot WHERE persistence_id = @1;
            DELETE FROM journal WHERE persistence_id = @1
            """;
        string persistenceId = $"run-{id}";
        database.Execute(Sql, id, persistenceId);
        return true;
    }

    private static IterationRow ReadIteration(DbDataReader row) =>
        new(row.GetInt32(0), row.GetDouble(1), row.GetDouble(2), row.GetDouble(3), row.GetInt32(4), row.GetDouble(5));

    private static RunRecord ReadRun(DbDataReader row) =>
        new(row.GetString(0), row.GetString(1), row.GetString(2), row.GetString(3), row.GetString(4), row.GetString(5))
        {
            State = row.GetString(6),
            Iteration = row.GetInt32(7),
            Cost = row.IsDBNull(8) ? null : row.GetDouble(8),
            Note = row.IsDBNull(9) ? null : row.GetString(9),
            Epoch = row.GetInt64(10),
            CancelRequested = row.GetInt32(11) != 0,
            Recoveries = row.GetInt32(12),
            ResumedFrom = row.IsDBNull(13) ? null : row.GetInt32(13),
        };
}
