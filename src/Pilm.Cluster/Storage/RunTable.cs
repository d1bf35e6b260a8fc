using System.Data.Common;
using System.Text;
using Pilm.Continuation;

namespace Pilm.Cluster.Storage;

/// <summary>The runs in a store, and their histories.</summary>
internal sealed class RunTable(Database database)
{
    public const string IsOpen = "state IN ('queued', 'running')";
    public const string AnotherMaster = "Another master has the run.";

    // Room for any reason of our own. A damaged job can put whatever it likes into an error.
    private const int MaxNoteLength = 2000;

    private const int RowsAtOnce = 100;

    // To the one in @2. An advance clears the run of all suspicion.
    private const string ReachIteration =
        "takeovers = CASE WHEN @2 > iteration THEN 0 ELSE takeovers END, iteration = @2";

    private const string Select = """
        SELECT name, id, format, fingerprint, settings, outputs,
            state, iteration, cost, note, epoch, cancel, recoveries, resumed_from, takeovers, waits_for
        FROM pilm_runs
        """;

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

    /// <summary>It works on a store of any version.</summary>
    public string? StateOf(string name) =>
        database.Query("SELECT state FROM pilm_runs WHERE name = @0", row => row.GetString(0), name).SingleOrDefault();

    public List<RunRecord> All() => database.Query($"{Select} ORDER BY submitted, name", ReadRun);

    public List<RunRecord> Open() => database.Query($"{Select} WHERE {IsOpen} ORDER BY submitted, name", ReadRun);

    public void RequestCancel(string id) =>
        database.Execute($"UPDATE pilm_runs SET cancel = 1 WHERE id = @0 AND {IsOpen}", id);

    /// <summary>Queues a run that has ended, to go on from its last checkpoint.</summary>
    public void Reopen(string id, string settings, string outputs)
    {
        const string Sql = $"""
            UPDATE pilm_runs SET state = 'queued', settings = @1, outputs = @2, cancel = 0, note = NULL, takeovers = 0
            WHERE id = @0 AND NOT {IsOpen}
            """;
        database.Execute(Sql, id, settings, outputs);
    }

    public void Update(RunRecord run)
    {
        const string Sql = "UPDATE pilm_runs SET state = @1, settings = @2, outputs = @3 WHERE id = @0";
        database.Execute(Sql, run.Id, run.State, run.Settings, run.Outputs);
    }

    /// <summary>Comes before a master touches the job, which might kill it. False if the run has ended.</summary>
    public bool Begin(string id, int takeovers)
    {
        const string Sql = $"UPDATE pilm_runs SET state = 'running', takeovers = @1 WHERE id = @0 AND {IsOpen}";
        return database.Execute(Sql, id, takeovers) == 1;
    }

    public void NoteWait(string id, Wait? wait)
    {
        const string Sql = $"""
            UPDATE pilm_runs SET waits_for = NULLIF(@1, ''), note = NULLIF(@2, '') WHERE id = @0 AND {IsOpen}
            """;
        database.Execute(Sql, id, wait is null ? "" : Names.Of(wait.Cause), AsNote(wait?.Reason));
    }

    /// <summary>False if a later master has the run.</summary>
    public bool TakeOver(string id, long epoch, int iteration)
    {
        const string Sql = $"""
            UPDATE pilm_runs SET epoch = @1, {ReachIteration}
            WHERE id = @0 AND epoch < @1 AND state = 'running'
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
        // Each statement costs a commit, and leaves a dead copy of the run's row.
        foreach (IterationRow[] batch in rows.Select(Finite).Chunk(RowsAtOnce))
        {
            List<object> values = [id, epoch, batch[^1].Iteration, batch[^1].Cost];
            List<string> tuples = [];
            foreach (IterationRow row in batch)
            {
                object[] cells = [row.Iteration, row.Cost, row.Mu, row.Step, row.Inner, row.Seconds];
                tuples.Add($"(@0, @{string.Join(", @", Enumerable.Range(values.Count, cells.Length))})");
                values.AddRange(cells);
            }
            string sql = $"""
                INSERT INTO pilm_iterations VALUES {string.Join(", ", tuples)} ON CONFLICT DO NOTHING;
                UPDATE pilm_runs SET {ReachIteration}, cost = @3 WHERE id = @0 AND epoch = @1
                """;
            database.Execute(sql, [.. values]);
        }
    }

    /// <summary>False if a later master has the run, it has ended, or its cancellation has been taken back.</summary>
    public bool End(string id, long epoch, string state, string? note)
    {
        const string Sql = $"""
            UPDATE pilm_runs SET state = @2, note = NULLIF(@3, ''), waits_for = NULL
            WHERE id = @0 AND epoch <= @1 AND {IsOpen} AND (@2 <> 'cancelled' OR cancel = 1)
            """;
        return database.Execute(Sql, id, epoch, state, AsNote(note)) == 1;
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
        const string IsGone = "NOT EXISTS (SELECT 1 FROM pilm_runs WHERE id = @0)";
        const string Sql = $"""
            DELETE FROM pilm_runs WHERE id = @0 AND NOT {IsOpen};
            DELETE FROM pilm_blobs WHERE run = @0 AND {IsGone};
            DELETE FROM pilm_iterations WHERE run = @0 AND {IsGone};
            DELETE FROM snapshot WHERE persistence_id = @1 AND {IsGone};
            DELETE FROM journal WHERE persistence_id = @1 AND {IsGone}
            """;
        return database.ExecuteTogether(Sql, id, RunRecord.PersistenceIdOf(id)) > 0;
    }

    /// <summary>PostgreSQL takes neither a zero nor half a character, and a terminal wants no control one.</summary>
    public static string AsNote(string? text)
    {
        IEnumerable<Rune> characters = (text ?? "").EnumerateRunes().Take(MaxNoteLength);
        return string.Concat(characters.Select(character => Rune.IsControl(character) ? new Rune(' ') : character));
    }

    // The history is served as JSON, which has neither infinity nor NaN. Nor does SQLite take the latter.
    private static double Finite(double value) => double.IsFinite(value) ? value : double.MaxValue;

    private static IterationRow Finite(IterationRow row) =>
        row with
        {
            Cost = Finite(row.Cost),
            Mu = Finite(row.Mu),
            Step = Finite(row.Step),
        };

    private static IterationRow ReadIteration(DbDataReader row) =>
        Finite(
            new IterationRow(
                row.GetInt32(0),
                row.GetDouble(1),
                row.GetDouble(2),
                row.GetDouble(3),
                row.GetInt32(4),
                row.GetDouble(5)
            )
        );

    private static RunRecord ReadRun(DbDataReader row) =>
        new(row.GetString(0), row.GetString(1), row.GetString(2), row.GetString(3), row.GetString(4), row.GetString(5))
        {
            State = row.GetString(6),
            Iteration = row.GetInt32(7),
            Cost = row.IsDBNull(8) || Finite(row.GetDouble(8)) == double.MaxValue ? null : row.GetDouble(8),
            Note = row.IsDBNull(9) ? null : row.GetString(9),
            Epoch = row.GetInt64(10),
            CancelRequested = row.GetInt32(11) != 0,
            Recoveries = row.GetInt32(12),
            ResumedFrom = row.IsDBNull(13) ? null : row.GetInt32(13),
            Takeovers = row.GetInt32(14),
            WaitsFor = row.IsDBNull(15) ? null : Names.Parse<WaitCause>(row.GetString(15)),
        };
}
