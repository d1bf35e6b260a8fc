using Pilm.Cluster.Storage;

namespace Pilm.Tests.Tool;

/// <summary>A small job runs without actors and a large one with them, on one kind of store.</summary>
public sealed class EmbeddedRunnerTests : IDisposable
{
    private const int Large = 32 << 20;

    private readonly Scratch _scratch = new();

    public EmbeddedRunnerTests() =>
        Outcome.Of("generate", "cadastre", "--points", "400", "--out", _scratch["input"]).Expect(0);

    [Fact]
    public void Both_give_the_same_bytes()
    {
        Solve("direct").Expect(0);
        MakeInputLookLarge();
        Solve("actors").Expect(0);

        Assert.Equal((false, true), (HadActors("direct"), HadActors("actors")));
        foreach (string file in (string[])["points.csv", "residuals.csv"])
            Assert.Equal(File.ReadAllBytes(_scratch[$"direct/{file}"]), File.ReadAllBytes(_scratch[$"actors/{file}"]));
    }

    [Theory, InlineData(true), InlineData(false)]
    public void Each_goes_on_from_the_checkpoint_of_the_other(bool beginsWithActors)
    {
        Solve("whole").Expect(0);
        if (beginsWithActors)
            MakeInputLookLarge();
        Solve("out", "--max-iterations", "3").Expect(3);
        Assert.Equal(beginsWithActors, HadActors("out"));
        if (!beginsWithActors)
            InStore("out", store => store.Execute($"CREATE TABLE ballast AS SELECT zeroblob({Large})"));

        Outcome.Of("resume", _scratch["out"], "--max-iterations", "200").Expect(0);

        Assert.Equal(!beginsWithActors, HadActors("out"));
        Assert.Equal(3, (int)Written.Summary(_scratch["out"])["resumed_from"]!);
        Assert.Equal(Written.Points(_scratch["whole"]), Written.Points(_scratch["out"]));
    }

    [Fact]
    public void Without_actors_a_damaged_checkpoint_is_passed_over_too()
    {
        Solve("out", "--max-iterations", "3").Expect(3);
        const string Damage =
            "UPDATE pilm_blobs SET bytes = x'00' WHERE generation = (SELECT max(generation) FROM pilm_blobs)";
        InStore("out", store => store.Execute(Damage + " AND kind = 'checkpoint'"));

        Outcome.Of("resume", _scratch["out"], "--max-iterations", "200").Expect(0, "went on from iteration 2");
    }

    public void Dispose() => _scratch.Dispose();

    private Outcome Solve(string folder, params string[] options) =>
        Outcome.Of(["solve", _scratch["input"], "--blocks", "3", "--out", _scratch[folder], .. options]);

    // The truth is never read.
    private void MakeInputLookLarge()
    {
        using FileStream truth = File.OpenWrite(_scratch["input/truth.csv"]);
        truth.SetLength(Large);
    }

    // Of the last master. Only Akka.Persistence.Sql signs its events.
    private bool HadActors(string folder)
    {
        const string Sql = "SELECT writer_uuid IS NOT NULL FROM journal ORDER BY sequence_number DESC LIMIT 1";
        return InStore(folder, store => store.Query(Sql, row => row.GetBoolean(0))[0]);
    }

    private T InStore<T>(string folder, Func<Database, T> use)
    {
        var store = Database.Sqlite(_scratch[$"{folder}/run.db"]);
        T result = use(store);
        store.Close();
        return result;
    }
}
