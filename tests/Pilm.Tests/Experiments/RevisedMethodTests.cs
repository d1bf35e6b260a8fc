using Pilm.Continuation;
using Pilm.Experiments.Simulation;
using Pilm.Jobs;
using Pilm.Networks.Jobs;

namespace Pilm.Tests.Experiments;

/// <summary>What IGN and the clique tree do outside the papers' preset.</summary>
public sealed class RevisedMethodTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Theory, InlineData(20, 0.01), InlineData(64, 0.03)]
    public void IGN_flings_no_target_out_of_the_field_unless_run_as_published(int agents, double step)
    {
        Simulated scene = RangeScenes.Targets(400, seed: 1, dimensions: 2, agents, variance: 0.03);

        Assert.InRange(WorstError(new TargetStudy(scene)), 0, RangeScenes.TargetField / 2);
        Assert.InRange(WorstError(new TargetStudy(scene) { IsPublished = true }), RangeScenes.TargetField, 1e300);

        double WorstError(TargetStudy study)
        {
            TargetCourse course = study.Run(TargetMethod.Ign, step, cycles: 40);
            return scene.Errors(p => course.Estimate[p]).Max();
        }
    }

    [Theory, InlineData(2, null), InlineData(2, 0.01), InlineData(3, null)]
    public void No_iterate_of_a_solve_by_IGN_has_a_target_far_away(int dimensions, double? step)
    {
        Simulated scene = RangeScenes.Targets(400, seed: 1, dimensions, agents: 20, variance: 0.03);
        var job = new NetworkJob(scene.Network);
        var settings = new RunSettings
        {
            Strategy = Strategy.Ign,
            Step = step,
            MaxIterations = 8,
        };
        List<SolverState> states = Given.Iterates(job, settings);

        // A cycle that raises the cost is not taken, which would hide a fling.
        Assert.All(states[^1].History[..2], row => Assert.InRange(row.Step, 0.01, 0.05));
        Assert.All(states, state =>
            Assert.InRange(scene.Errors(p => job.Variables.Adjusted(p, state.X)).Max(), 0, RangeScenes.TargetField)
        );
        Assert.Equal(states[^1].X, Solver.Run(job, settings, new LocalHost(threads: 2), states[0]).X);
    }

    [Theory, InlineData(30, 1), InlineData(50, 1), InlineData(50, 4)]
    public void The_clique_tree_comes_near_the_Cramer_Rao_bound(int sensors, int seed)
    {
        var site = SensorSite.Generate(sensors, seed);
        SensorScore score = Studied.Scores(site, new(Sigma: 0.01), trials: 8, SensorMethod.CliqueTree)[0];
        Assert.InRange(score.Rmse.Value / score.CramerRao, 0.8, 1.2);
    }

    [Theory]
    [InlineData("sensors --points 10 --sigma 0.01 --readings 1 --trials 2 --methods clique-tree", "sensors.csv")]
    [InlineData("targets --points 5 --agents 5 --steps 0.01 --cycles 10 --trials 2 --methods ign", "methods.csv")]
    public void The_preset_gives_other_figures_whose_cells_are_never_mixed_with_these(string design, string table)
    {
        Studied.Run(design, _scratch["revised"], "--threads", "1").Expect(0);
        Studied.Run(design, _scratch["again"], "--threads", "2").Expect(0);
        Studied.Run(design, _scratch["paper"], "--preset", "paper").Expect(0);

        Studied.AssertSameTables(_scratch["revised"], _scratch["again"]);
        Assert.NotEqual(File.ReadAllText(_scratch[$"revised/{table}"]), File.ReadAllText(_scratch[$"paper/{table}"]));
        Assert.Contains("; published methods", Studied.Page(_scratch["paper"]), StringComparison.Ordinal);
        Studied.Run(design, _scratch["paper"]).Expect(2, "other settings");
        Studied.Run(design, _scratch["revised"], "--preset", "paper").Expect(2, "other settings");
    }

    public void Dispose() => _scratch.Dispose();
}
