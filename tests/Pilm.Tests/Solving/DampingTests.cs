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

        Assert.Equal(Pace.Careful, ((PilmState)states[0].Method!).Pace);
        Assert.InRange(states[^1].Fit.Cost, 0, undamped.Fit.Cost * (1 + 1e-6));
        Assert.Equal([0, 1], lm.History.Select(row => row.Step));
    }

    // As from a release that was always careful, whose local damping would crawl to the minimum.
    [Fact]
    public void A_careful_run_turns_bold_once_the_model_holds()
    {
        var job = new ProblemJob(Fabric.Problem(side: 50));
        SolverState first = Given.Iterates(job, new RunSettings { MuRule = MuRule.Paper, MaxIterations = 1 })[0];
        var withoutPace = new StoredState(first.Method!.Store().Numbers[..4]);

        SolverState end = Solver.Run(job, new RunSettings(), new LocalHost(), first with { Method = withoutPace });

        Assert.Equal((Status.Converged, Pace.Bold), (end.Status, ((PilmState)end.Method!).Pace));
        Assert.InRange(end.Iteration, 3, 11);
    }

    [Fact]
    public void A_bold_run_turns_careful_where_the_model_fails()
    {
        var job = new ProblemJob(Given.CadastreProblem(3000));
        SolverState careful = Solver.Solve(job, new RunSettings());
        SolverState early = Given.Iterates(job, new RunSettings { MaxIterations = 4 })[^1];
        SolverState bold = early with { Method = (PilmState)early.Method! with { Pace = Pace.Bold } };

        List<Pace> paces = [];
        var host = new LocalHost(progress: state => paces.Add(((PilmState)state.Method!).Pace));
        SolverState end = Solver.Run(job, new RunSettings(), host, bold);

        Assert.Equal(Status.Converged, end.Status);
        Assert.Contains(Pace.Careful, paces);
        Assert.Equal(1, end.Fit.Cost / careful.Fit.Cost, 1e-3);
    }

    [Theory, InlineData(Strategy.Lm), InlineData(Strategy.CliqueTree)]
    public void The_published_presets_do_not_probe(Strategy strategy)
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
