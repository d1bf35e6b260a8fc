namespace Pilm.Tests.Library;

/// <summary>Converged means a minimum, and a minimum is called converged.</summary>
public class ConvergenceTests
{
    public static TheoryData<Strategy> Strategies =>
        [Strategy.Lm, Strategy.Pilm, Strategy.CliqueTree, Strategy.Dogleg, Strategy.GaussNewton, Strategy.Lbfgs];

    [Theory, MemberData(nameof(Strategies))]
    public void A_start_on_a_maximum_is_left(Strategy strategy)
    {
        Solution solution = Fits.Pose([0, 0], [new Apart(5)]).Problem.Converged(new() { Strategy = strategy });

        Assert.Equal(0, solution.Cost, 1e-12);
    }

    [Theory, MemberData(nameof(Strategies))]
    public void A_derivative_of_the_wrong_sign_never_ends_silently_on_a_slope(Strategy strategy)
    {
        var problem = new LeastSquaresProblem();
        problem.AddAnalyticResidual(new Reversed(), [problem.AddVariable(1)]);

        Solution solution = problem.Solve(new() { Strategy = strategy });

        Assert.True(solution.Cost < 1e-12 || solution.Warnings.Count > 0 || !solution.IsUsable, solution.ToString());
    }

    [Theory, InlineData(true), InlineData(false)]
    public void A_column_that_fades_does_not_hold_the_other_unknowns(bool jacobiScaling)
    {
        var (problem, x) = Fits.Pose([1, 0], Enumerable.Range(0, 5).Select(t => new SquaredIntercept(t, 2 * t - 1)));

        Solution solution = problem.Converged(new() { JacobiScaling = jacobiScaling });

        Given.AssertClose([0, 5.0 / 3], solution[x], 1e-5);
    }

    // Penalty I and II, and Brown and Dennis, stall where each step is scaled by the current diagonal.
    [Theory, InlineData(23), InlineData(24), InlineData(16)]
    public void Large_residuals_do_not_stall(int number)
    {
        MoreGarbowHillstrom problem = MoreGarbowHillstrom.All.First(problem => problem.Number == number);

        Solution solution = Fits.Pose(problem.StartAt(1), [problem]).Problem.Converged();

        Assert.True(problem.IsMinimum(2 * solution.Cost));
        Assert.InRange(solution.Iterations, 1, 400);
    }

    [Fact]
    public void An_exact_fit_with_a_singular_Jacobian_converges()
    {
        MoreGarbowHillstrom powell = MoreGarbowHillstrom.All.Single(problem => problem.Number == 13);

        Solution solution = Fits.Pose(powell.StartAt(1), [powell]).Problem.Converged();

        Assert.Equal(0, solution.Cost, 1e-30);
        Assert.InRange(solution.Iterations, 1, 100);
        Assert.NotEqual(ConvergenceTest.None, solution.ConvergedBy);
    }

    [Theory, MemberData(nameof(Strategies))]
    public void A_huge_fixed_or_unused_variable_hides_no_step(Strategy strategy)
    {
        var (problem, x) = Fits.Pose([-1.2, 1], [new Valley()]);
        problem.AddVariable(1e30);
        Variable far = problem.AddVariable(1e15, 0);
        far.IsFixed = true;
        problem.AddResidual(new Near(0, 0), [far]);

        Given.AssertClose([1, 1], problem.Converged(new() { Strategy = strategy })[x], 1e-5);
    }

    [Fact]
    public void A_parameter_that_runs_away_is_named()
    {
        var problem = new LeastSquaresProblem();
        problem.AddNumericResidual(new Lambda(x => 1 + 1 / x[0] / x[0]), [problem.AddVariable(1)]);

        Solution solution = problem.Solve();

        Assert.False(solution.IsUsable);
        Assert.Equal(ConvergenceTest.None, solution.ConvergedBy);
        Assert.StartsWith("Component 0 of variable 0 runs away", solution.Warnings[0], StringComparison.Ordinal);
    }

    [Fact]
    public void Unknowns_that_are_only_undetermined_do_not_run_away()
    {
        for (int power = 2; power <= 9; power++)
        {
            double size = 1.7 * Math.Pow(10, power);
            Assert.Empty(Fits.Pose([1, 1], [new Line(0.3, 0.7, size)]).Problem.Converged().Warnings);
            Assert.Empty(Fits.Pose([1, 2], [new Apart(size), new Apart(size + 1)]).Problem.Converged().Warnings);
        }
    }

    [Fact]
    public void A_plateau_is_named()
    {
        Solution solution = Fits.Pose([1, 7], [new Line(1, 0, 2), new Line(1, 0, 3)]).Problem.Converged();

        Assert.StartsWith(
            "Component 1 of variable 0 lies on a plateau",
            solution.Warnings[0],
            StringComparison.Ordinal
        );
    }

    [Theory, InlineData(1e-6), InlineData(1e-8)]
    public void A_constraint_without_a_gradient_at_the_start_is_met(double tolerance)
    {
        var (problem, x) = Fits.Pose([0, 0], [new Near(20, -20)]);
        problem.AddConstraint(new Ellipse(10, 6), [x], tolerance);

        // Schittkowski's problem 318.
        Assert.Equal(206.375, problem.Converged().Cost, 1e-3);
    }

    [Fact]
    public void A_constraint_with_a_slack_is_met()
    {
        HockSchittkowski problem = HockSchittkowski.All.Single(problem => problem.Number == 27);

        Assert.Equal(0.02, problem.Pose(1e-6).Converged().Cost, 1e-6);
    }

    private readonly struct Reversed : IAnalyticResidual
    {
        public void Evaluate(ReadOnlySpan<double> x, Span<double> residuals, Span<double> jacobian)
        {
            residuals[0] = x[0] - 3;
            jacobian[0] = -1;
        }
    }

    private readonly record struct SquaredIntercept(double At, double Measured) : IResidual
    {
        public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
            where T : struct, IReal<T> => residuals[0] = Real.Pow(x[0], 2) + At * x[1] - Measured;
    }

    private readonly record struct Ellipse(double A, double B) : IResidual
    {
        public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
            where T : struct, IReal<T> => residuals[0] = Real.Pow(x[0] / A, 2) + Real.Pow(x[1] / B, 2) - 1;
    }
}
