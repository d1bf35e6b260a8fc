using System.IO.Compression;
using Pilm.Experiments.Trials;

namespace Pilm.Tests.Frozen;

/// <summary>
/// What was stored before and after IGN got its damping and the paper's PILM its cut. Each sample is named for its
/// format's version, and must go on with the methods that began it.
/// </summary>
public sealed class FrozenEditionTests : IDisposable
{
    private const string Cadastre = "cadastre --points 1000 --blocks 2,32 --methods paper --trials 1";
    private const string Targets =
        "targets --points 5 --agents 5 --steps 0.01 --cycles 10 --trials 2 --methods cgn,ign";

    private readonly Scratch _scratch = new();

    public FrozenEditionTests() =>
        ZipFile.ExtractToDirectory(
            Path.Combine(Places.Root, "tests", "Pilm.Tests", "Frozen", "editions.zip"),
            _scratch.Path
        );

    // Each stopped after 2 iterations. The points are those after 8, which still show the way that was taken.
    [Theory, InlineData("paper-4"), InlineData("paper-5"), InlineData("ign-4"), InlineData("ign-5")]
    public void A_stored_run_keeps_its_method_through_further_checkpoints(string name)
    {
        Outcome.Of("resume", _scratch[name], "--max-iterations", "5");
        Outcome last = Outcome.Of("resume", _scratch[name], "--max-iterations", "8");

        Assert.Equal(name == "paper-4", last.Errors.Contains("Use --inner cg", StringComparison.Ordinal));
        Assert.Equal(5, (int)Written.Summary(_scratch[name])["resumed_from"]!);
        AssertSameColumn(name, "points.csv", "x", 1e-4);
    }

    // Each lacks the cell that tells the editions apart.
    [Theory]
    [InlineData("cadastre-2", Cadastre, "errors.csv", "after", true)]
    [InlineData("targets-2", Targets, "methods.csv", "error", true)]
    [InlineData("targets-3", Targets, "methods.csv", "error", false)]
    public void An_experiment_keeps_its_edition(string name, string design, string table, string column, bool isEarlier)
    {
        foreach (string done in (string[])["1 of 2 parts were done", "2 of 2 parts were done"])
        {
            Outcome outcome = Studied.Run(design, _scratch[name]).Expect(0, done);
            Assert.Equal(isEarlier, outcome.Errors.Contains("An earlier release began", StringComparison.Ordinal));
            AssertSameColumn(name, table, column, 1e-3);
        }
    }

    [Theory, InlineData("trials-1.json", false), InlineData("trials-2.json", true)]
    public void A_clusters_trials_keep_their_edition_and_are_known_again(string name, bool isRevised)
    {
        byte[] stored = File.ReadAllBytes(_scratch[name]);
        var (series, transport) = TrialFormat.Read(new MemoryStream(stored));

        Assert.Equal(isRevised ? Edition.Revised : Edition.Earlier, series[0].Edition);
        Assert.True(new TrialBatch(series, transport).IsStoredIn(new MemoryStream(stored)));
        Assert.False(new TrialBatch([series[0] with { First = 9 }], transport).IsStoredIn(new MemoryStream(stored)));
    }

    public void Dispose() => _scratch.Dispose();

    private void AssertSameColumn(string sample, string table, string column, double tolerance) =>
        Given.AssertClose(
            Written.Rows(_scratch[sample], "expected.txt").Select(row => row.Number(column)),
            Written.Rows(_scratch[sample], table).Select(row => row.Number(column)),
            tolerance
        );
}
