using System.IO.Compression;
using Pilm.Cluster.Wire;
using Pilm.Continuation;
using Pilm.Experiments.Trials;
using Pilm.Jobs;

namespace Pilm.Tests.Frozen;

/// <summary>What experiments have stored. A sample is never written again; a new version adds one.</summary>
public sealed class FrozenExperimentTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public FrozenExperimentTests()
    {
        string folder = Path.Combine(Places.Root, "tests", "Pilm.Tests", "Frozen");
        foreach (string sample in Directory.GetFiles(folder, "experiment-*.zip"))
            ZipFile.ExtractToDirectory(sample, _scratch.Path);
    }

    // Each lacks one cell. Beside it lies the table that its release went on to.
    [Theory]
    [InlineData("sensors-1", "sensors --quick --points 10 --readings 1", "sensors.csv")]
    [InlineData("targets-1", "targets --quick --agents 5 --cycles 10 --methods cgn,ign", "methods.csv")]
    [InlineData("cadastre-1", "cadastre --quick --points 300 --blocks 2 --methods pilm,lm", "errors.csv")]
    [InlineData("nlos-2", "nlos --points 10 --shares 0,0.2 --trials 2", "links.csv")]
    public void An_interrupted_experiment_goes_on_to_the_same_columns_and_figures(
        string sample,
        string design,
        string table
    )
    {
        Studied.Run(design, _scratch[sample]).Expect(0, "1 of 2 parts were done before");
        Studied.Run(design, _scratch[sample]).Expect(0, "2 of 2 parts were done before");

        string[] expected = File.ReadAllLines(_scratch[$"{sample}/expected.txt"]);
        string[] written = File.ReadAllLines(_scratch[$"{sample}/{table}"]);
        Assert.Equal(expected.Length, written.Length);
        Assert.StartsWith(expected[0], written[0], StringComparison.Ordinal);
        foreach (
            var (before, now) in expected
                .Zip(written)
                .SelectMany(rows => rows.First.Split(',').Zip(rows.Second.Split(',')))
        )
            Assert.True(
                before == now || IsClose(double.Parse(before, null), double.Parse(now, null)),
                $"{before} is {now}"
            );
    }

    [Fact]
    public void Cells_of_a_later_release_are_refused()
    {
        _scratch.Write("nlos-2/cells/design.txt", "format 99: whatever it may be\n");
        Studied.Run("nlos --points 10", _scratch["nlos-2"]).Expect(2, "format version 99");
    }

    // A cluster's input and result for one experiment of each kind.
    [Theory, InlineData("sensors"), InlineData("targets"), InlineData("cadastre")]
    public void A_clusters_trials_still_give_outcomes_like_its_stored_ones(string kind)
    {
        using var bench = new TrialBench(threads: 1, memoryBytes: 1 << 30);
        using Stream input = File.OpenRead(_scratch[$"trials-1/{kind}.json"]);
        using Stream result = File.OpenRead(_scratch[$"trials-1/{kind}.result"]);
        var job = (TaskJob)TrialBatch.Register(new Catalog(), bench).ReadJob("trials", input);
        SolverState stored = job.Run(new LocalHost(), CheckpointFormat.Decode(result));
        SolverState fresh = job.Run(new LocalHost(), checkpoint: null);

        Assert.Equal(Status.Converged, stored.Status);
        Assert.Equal(Untimed(stored), Untimed(fresh), IsClose);

        double[] Untimed(SolverState state)
        {
            double[][] outcomes = TaskDealer.OutcomesIn(state, job.TaskCount);
            return kind == "cadastre" ? CadastreTrial.Unpack(outcomes[0]).After : [.. outcomes.SelectMany(o => o)];
        }
    }

    public void Dispose() => _scratch.Dispose();

    // Another kind of processor rounds otherwise, and may stop an iteration sooner.
    private static bool IsClose(double a, double b) => a.Equals(b) || Math.Abs(a - b) <= 1e-3 * Math.Abs(a);
}
