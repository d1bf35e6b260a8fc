using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Minimisation;
using Pilm.Model;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Tests.Solving;

public class DampingTests
{
    [
        Theory,
        InlineData(Strategy.Pilm, false),
        InlineData(Strategy.Lm, false),
        InlineData(Strategy.Lm, true),
        InlineData(Strategy.CliqueTree, false)
    ]
    public void A_fabric_takes_about_the_steps_of_Gauss_Newton(Strategy strategy, bool isScaled)
    {
        Problem problem = Fabric.Problem(side: 50);
        SolverState undamped = Solver.Solve(problem, new RunSettings { Strategy = Strategy.GaussNewton });
        SolverState end = Solver.Solve(problem, new RunSettings { Strategy = strategy, JacobiScaling = isScaled });

        Assert.Equal(Status.Converged, end.Status);
        Assert.InRange(end.Iteration, 1, undamped.Iteration + 1);
        Given.AssertClose(undamped.X, end.X, 1e-6);
    }

    [Theory, InlineData(1), InlineData(2), InlineData(3)]
    public void A_cadastre_is_found_to_fold_and_ends_below_Gauss_Newton(int seed)
    {
        Problem problem = Given.CadastreProblem(8000, seed);
        List<SolverState> states = Given.Iterates(new ProblemJob(problem), new RunSettings());
        SolverState undamped = Solver.Solve(
            problem,
            new RunSettings { Strategy = Strategy.GaussNewton, MaxIterations = 40 }
        );
        SolverState lm = Solver.Solve(problem, new RunSettings { Strategy = Strategy.Lm, MaxIterations = 2 });

        Assert.Equal(Phase.Damped, ((DampingState)states[0].Method!).Phase);
        Assert.InRange(states[^1].Fit.Cost, 0, undamped.Fit.Cost * (1 + 1e-6));
        Assert.Equal(((DampingState)lm.Method!).TypicalDiagonal, lm.History[0].Mu);
    }

    // As from a release that was always damped, whose local damping would creep to the minimum.
    [Fact]
    public void The_damped_phase_ends_once_the_model_holds()
    {
        var job = new ProblemJob(Fabric.Problem(side: 50));
        SolverState first = Given.Iterates(job, new RunSettings { MuRule = MuRule.Paper, MaxIterations = 1 })[0];
        var (typical, largest, minMu) = (DampingState)first.Method!;
        var earlier = new EarlierMethodState([typical, largest, minMu, 0]);

        SolverState end = Solver.Run(job, new RunSettings(), new LocalHost(), first with { Method = earlier });

        Assert.Equal((Status.Converged, Phase.GaussNewton), (end.Status, ((DampingState)end.Method!).Phase));
        Assert.InRange(end.Iteration, 3, 11);
    }

    [Fact]
    public void The_Gauss_Newton_phase_ends_where_the_model_fails()
    {
        var job = new ProblemJob(Given.CadastreProblem(3000));
        SolverState usual = Solver.Solve(job, new RunSettings());
        SolverState early = Given.Iterates(job, new RunSettings { MaxIterations = 4 })[^1];
        SolverState undamped = early with { Method = (DampingState)early.Method! with { Phase = Phase.GaussNewton } };

        List<Phase> phases = [];
        var host = new LocalHost(progress: state => phases.Add(((DampingState)state.Method!).Phase));
        SolverState end = Solver.Run(job, new RunSettings(), host, undamped);

        Assert.Equal(Status.Converged, end.Status);
        Assert.Contains(Phase.Damped, phases);
        Assert.Equal(1, end.Fit.Cost / usual.Fit.Cost, 1e-3);
    }

    [Theory, InlineData(false), InlineData(true)]
    public void The_problem_chooses_the_rule_and_scaling_does_not(bool isScaled)
    {
        var settings = new RunSettings { Strategy = Strategy.Lm, JacobiScaling = isScaled };
        Job program = Library.Fits.Pose([-1.2, 1], [new Library.Valley()]).Problem.Pose().Job;

        Assert.IsType<DampingState>(Solver.Solve(Fabric.Problem(side: 5), settings).Method);
        Assert.IsType<RegionState>(Given.Iterates(program, settings)[0].Method);
    }

    [Fact]
    public void A_stage_that_an_earlier_release_began_in_a_trust_region_ends_there()
    {
        var job = new ProblemJob(Fabric.Problem(side: 5));
        var settings = new RunSettings { Strategy = Strategy.Lm, JacobiScaling = true };
        SolverState first = Given.Iterates(job, settings)[0];
        var region = new EarlierMethodState([0, 0, 0, 0, .. new double[first.X.Length]]);

        SolverState end = Solver.Run(job, settings, new LocalHost(), first with { Method = region });

        Assert.Equal(Status.Converged, end.Status);
        Assert.IsType<RegionState>(end.Method);
    }

    [Theory, InlineData(Strategy.Lm), InlineData(Strategy.CliqueTree)]
    public void The_published_presets_try_no_undamped_step(Strategy strategy)
    {
        Problem problem = Fabric.Problem(side: 10);
        double largest = JacobianRows.GradientAndDiagonal(problem, problem.Start).Diagonal.Max();
        SolverState end = Solver.Solve(
            problem,
            new RunSettings
            {
                Strategy = strategy,
                Paper = true,
                MaxIterations = 2,
            }
        );
        Assert.Equal(1e-6 * largest, end.History[0].Mu, 1e-9);
        Assert.Equal(end.History[0].Mu / 3, end.History[1].Mu, 1e-9);
    }
}
