using System.IO.Compression;
using Pilm.Cli.Runs;
using Pilm.Cluster.Storage;
using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Model;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Tests.Frozen;

/// <summary>A store whose checkpoints lie in the slices of four workers. It is never written again.</summary>
public sealed class FrozenSliceTests
{
    [Fact]
    public void A_run_goes_on_from_its_slices_without_their_cut()
    {
        using var scratch = new Scratch();
        string sample = Path.Combine(Places.Root, "tests", "Pilm.Tests", "Frozen", "slices-1.zip");
        ZipFile.ExtractToDirectory(sample, scratch.Path);
        using FileStream stored = File.OpenRead(scratch["job"]);
        Job job = InputSource.Catalog().ReadJob(ProblemFormat.Name, stored);
        var settings = new RunSettings { Blocks = 3, Inner = InnerSolver.Cg };
        var store = Database.Sqlite(scratch["store.db"]);
        Schema.Ensure(store);
        var checkpoints = new Checkpoints(store, TestRun.Name);

        SolverState state = checkpoints.Load(checkpoints.NewestPointer()!)!.State;
        store.Close();

        Assert.Equal(3, state.Iteration);
        Assert.Equal(state.Fit.Cost, Fit.Of(job.Pose(settings), state.X).Cost, 1e-6);
        SolverState end = Solver.Run(job, settings, new LocalHost(), state);
        Assert.Equal(Solver.Solve(job, settings).Fit.Cost, end.Fit.Cost, 1e-3);
    }
}
