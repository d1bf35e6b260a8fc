using Pilm.Cli.Runs;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Continuation;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Tests.Cluster;

/// <summary>What a run keeps in the store, and what is left of it afterwards.</summary>
public sealed class StoredRunTests : IDisposable
{
    private static readonly SolverState Large = SolverState.At([
        .. Enumerable.Range(0, 400_000).Select(i => Math.Sqrt(i)),
    ]);

    private readonly Scratch _scratch = new();
    private readonly Database _database;
    private readonly RunStore _store;

    public StoredRunTests()
    {
        _database = Database.Sqlite(_scratch["store.db"]);
        Schema.Ensure(_database);
        _store = new RunStore(_database, InputSource.Catalog());
    }

    [Fact]
    public void A_large_checkpoint_lies_in_parts_and_counts_once_it_is_pointed_to()
    {
        var checkpoints = new Checkpoints(_database, "r");
        checkpoints.Save(2, Large);
        checkpoints.Save(3, SolverState.At([.. Large.X, 1]));
        const string Cells = "SELECT length(bytes) FROM pilm_blobs";
        Assert.Equal(_database.PartBytes, _database.Query(Cells, row => row.GetInt32(0)).Max());
        Assert.Equal(2, checkpoints.Load(new CheckpointPointer(2))!.Generation);
        Assert.Equal(3, checkpoints.Load(new CheckpointPointer(3))!.Generation);

        _database.Execute("DELETE FROM pilm_blobs WHERE generation = 3 AND part = 3");
        Assert.Equal(Large.X, checkpoints.Load(new CheckpointPointer(3))!.State.X);

        checkpoints.DeleteBefore(4);
        Assert.Equal(0, Rows());
    }

    [Fact]
    public void A_checkpoint_is_a_message_to_Protobufs_own_reader()
    {
        SolverState last = Large with { Stage = new Stage { JobState = new Reweighting([1.5], [2, 7], [3], 4) } };
        using var bytes = new MemoryStream();
        CheckpointFormat.Encode(last).CopyTo(bytes);

        var message = Pilm.Cluster.Wire.Proto.Checkpoint.Parser.ParseFrom(bytes.ToArray().AsSpan(sizeof(ulong)));
        Assert.Equal(last.X, DoubleBytes.Read(message.X));
        Assert.Equal([2, 7], message.Stage.Reweighting.Rejected);
    }

    [Fact]
    public void A_checkpoint_keeps_every_type_of_job_state()
    {
        IJobState[] states =
        [
            new Origins([1, 2]),
            new Reweighting([1.5], [2, 7], [3], 4),
            new TaskOutcomes([
                [],
                [5, 6],
                [],
            ]),
            new EarlierJobState([8]),
        ];
        foreach (IJobState state in states)
        {
            using Stream bytes = CheckpointFormat.Encode(
                SolverState.NotBegun with
                {
                    Stage = new() { JobState = state },
                }
            );
            Assert.Equivalent(state, CheckpointFormat.Decode(bytes).Stage.JobState, strict: true);
        }
    }

    [Fact]
    public void A_value_that_finds_the_store_full_leaves_no_part_behind()
    {
        var checkpoints = new Checkpoints(_database, "r");
        checkpoints.Save(1, Large);
        int before = Rows();

        var key = new BlobKey("r", BlobKey.Checkpoint, Generation: 2);
        Assert.Throws<StoreUnavailableException>(() => _store.Blobs.Write(key, FillUp));
        Assert.Equal(before, Rows());
        Assert.Equal(Large.X, checkpoints.Load(new CheckpointPointer(1))!.State.X);

        void FillUp(Stream stream)
        {
            stream.Write(new byte[2 * _database.PartBytes]);
            Assert.Equal(before + 2, Rows());
            throw new StoreUnavailableException("No room.") { Fault = StoreFault.Full };
        }
    }

    [Fact]
    public void A_team_replaces_all_earlier_ones_that_are_not_kept_and_no_later_one()
    {
        Block[] blocks = BlockCutter.Cut(Given.CadastreProblem(3), 1, 0, 1).Blocks;
        const long OfSuccessor = 100;
        _store.SaveTeam("r", OfSuccessor, blocks, kept: []);
        for (long team = 1; team <= 5; team++)
            _store.SaveTeam("r", team, blocks, kept: [2, team]);

        Assert.Equal([OfSuccessor, 5, 2], _store.Blobs.Generations("r", BlobKey.Block));
    }

    [Fact]
    public void A_removal_that_fails_removes_nothing()
    {
        AddEndedRun("r");
        int before = Rows();
        _database.Execute("CREATE TRIGGER stuck BEFORE DELETE ON snapshot BEGIN SELECT raise(FAIL, 'stuck'); END");
        Assert.ThrowsAny<Exception>(() => _store.Runs.Remove("r"));
        Assert.Equal(before, Rows());

        _database.Execute("DROP TRIGGER stuck");
        Assert.True(_store.Runs.Remove("r"));
        Assert.Equal(0, Rows());
    }

    [Fact]
    public void Leftovers_go_and_an_upload_in_progress_stays()
    {
        AddEndedRun("kept");
        _store.Blobs.Write(new BlobKey("uploading", BlobKey.Job), stream => stream.WriteByte(1));
        int wanted = Rows();

        AddEndedRun("half-removed");
        _database.Execute("DELETE FROM pilm_runs WHERE id = 'half-removed'");
        _store.Blobs.Write(new BlobKey("kept", BlobKey.Block), stream => stream.WriteByte(1));
        _store.Blobs.Write(new BlobKey("broken-off", BlobKey.Job), stream => stream.WriteByte(1));
        _database.Execute("UPDATE pilm_blobs SET written = written - 3600000 WHERE run <> 'uploading'");
        Leftovers.Delete(_database);

        Assert.Equal(wanted, Rows());
        Assert.Equal(1, _store.Blobs.LengthOf(new BlobKey("uploading", BlobKey.Job)));
    }

    public void Dispose()
    {
        _database.Close();
        _scratch.Dispose();
    }

    private void AddEndedRun(string id)
    {
        const string Event = """
            INSERT INTO journal (created, deleted, persistence_id, sequence_number, message, identifier)
            VALUES (0, false, 'run-' || @0, 1, '', 7461);
            INSERT INTO snapshot VALUES ('run-' || @0, 1, 0, '2', 'pointer.1', 7461)
            """;
        _store.Runs.Add(new RunRecord(id, id, "network", "", "{}", "") { State = "converged" });
        _store.Runs.NoteProgress(id, 0, [new IterationRow(1, double.NaN, 1, 1, 1, 1)]);
        new Checkpoints(_database, id).Save(2, Large);
        _database.Execute(Event, id);
    }

    private int Rows() =>
        ((string[])["pilm_runs", "pilm_iterations", "pilm_blobs", "snapshot", "journal"]).Sum(table =>
            _database.Query($"SELECT 1 FROM {table}", _ => 1).Count
        );
}
