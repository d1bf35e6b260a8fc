using System.IO.Compression;
using Pilm.Cluster.Wire;
using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Minimisation;
using Pilm.Tests.Library;

namespace Pilm.Tests.Frozen;

/// <summary>
/// A checkpoint of version 6 with each type of state, and a program's file of version 2. They are never written again.
/// </summary>
public sealed class FrozenCheckpointTests : IDisposable
{
    private readonly Scratch _scratch = new();

    public FrozenCheckpointTests()
    {
        string sample = Path.Combine(Places.Root, "tests", "Pilm.Tests", "Frozen", "checkpoints-6.zip");
        ZipFile.ExtractToDirectory(sample, _scratch.Path);
    }

    public static TheoryData<Strategy> Strategies { get; } = [.. Enum.GetValues<Strategy>()];

    // Each was stopped after two iterations, beside the network that it belongs to.
    [Theory, MemberData(nameof(Strategies))]
    public void Every_strategy_goes_on_from_its_stored_state(Strategy strategy)
    {
        var settings = new RunSettings { Strategy = strategy, Blocks = 3 };
        Job job = Given.Job(_scratch["network"]);
        SolverState stored = Read($"{strategy}");

        SolverState end = Solver.Run(job, settings, new LocalHost(), stored);

        Assert.IsNotType<EarlierMethodState>(stored.Method);
        Assert.NotNull(stored.Method);
        Assert.Equal(Status.Converged, end.Status);
        Assert.Equal(stored.History, end.History[..2]);
        Given.AssertClose(Solver.Solve(job, settings).X, end.X, 2e-6);
    }

    [Fact]
    public void The_states_of_jobs_are_read()
    {
        Assert.Equivalent(new Origins([1, 2]), Read("origins").Stage.JobState, strict: true);
        Assert.Equivalent(new Reweighting([1.5], [2, 7], [3], 4), Read("reweighting").Stage.JobState, strict: true);
        Assert.Equivalent(
            new TaskOutcomes([
                [],
                [5, 6],
            ]),
            Read("outcomes").Stage.JobState,
            strict: true
        );
    }

    [Fact]
    public void A_programs_file_goes_on_in_its_trust_region()
    {
        var (problem, x) = Fits.Pose([-1.2, 1], [new Valley()]);
        List<SolverProgress> reports = [];

        Solution solution = problem.Converged(
            new() { CheckpointFile = _scratch["valley.checkpoint"], Progress = reports.Add }
        );

        Assert.Equal(3, reports[0].Iteration);
        Given.AssertClose([1, 1], solution[x], 1e-6);
    }

    public void Dispose() => _scratch.Dispose();

    private SolverState Read(string name)
    {
        using FileStream bytes = File.OpenRead(_scratch[$"{name}.checkpoint"]);
        return CheckpointFormat.Decode(bytes);
    }
}
