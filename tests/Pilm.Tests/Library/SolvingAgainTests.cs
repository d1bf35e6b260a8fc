namespace Pilm.Tests.Library;

/// <summary>What a program does around a solve: reading it, changing the problem, and going on.</summary>
public sealed class SolvingAgainTests : IDisposable
{
    private readonly Scratch _scratch = new();

    [Fact]
    public void A_solution_keeps_its_covariance_and_residuals_when_the_data_are_refilled()
    {
        double[] gain = [1];
        var problem = new LeastSquaresProblem();
        Variable x = problem.AddVariable(0);
        problem.AddNumericResidual(new Lambda(p => gain[0] * p[0] - 5), [x]);
        Solution solution = problem.Converged();

        gain[0] = 100;

        Assert.Equal(1, solution.Covariance(x)[0, 0], 1e-8);
        Assert.Equal(0, solution.Residual(0)[0], 1e-12);
    }

    [Fact]
    public void Static_data_that_change_never_give_a_wrong_covariance()
    {
        Amplified.Gain = 1;
        var (small, x) = Fits.Pose([0], [new Amplified(5)]);
        var (large, y) = Fits.Pose([0], Enumerable.Repeat(new Amplified(5), 20_000));
        var (ofSmall, ofLarge) = (small.Converged(), large.Converged());

        Amplified.Gain = 100;

        Assert.Equal(1, ofSmall.Covariance(x)[0, 0], 1e-12);
        Assert.Contains("changed", Assert.Throws<InvalidOperationException>(() => ofLarge.Covariance(y)).Message);
    }

    [Fact]
    public void A_variable_is_fixed_where_the_last_solve_left_it()
    {
        var (problem, x) = Fits.Pose([0, 0], [new Near(1, 2)]);

        problem.StartFrom(problem.Converged());
        x.IsFixed = true;

        Given.AssertClose([1, 2], problem.Converged()[x], 1e-12);
    }

    [Fact]
    public void A_component_is_held_at_a_set_value_and_freed_again()
    {
        var (problem, x) = Fits.Pose([0, 0], [new Valley()]);

        x.SetValues(3, 0);
        x.Hold(0);
        Given.AssertClose([3, 9], problem.Converged()[x], 1e-9);

        x.Hold();
        Given.AssertClose([1, 1], problem.Converged()[x], 1e-9);
    }

    [Fact]
    public void Residuals_are_read_by_their_number_with_and_without_noise()
    {
        var (problem, x) = Fits.Pose([0, 0], [new Near(0, 0)], Noise.Sigma(0.5));
        problem.AddResidual(new Line(0, 1, 0), [x]);
        problem.AddResidual(new Near(2, 0), [x], Noise.Sigma(0.5));

        Solution solution = problem.Converged();

        Given.AssertClose([-1, 0], solution.Residual(2), 1e-9);
        Given.AssertClose([2, 0], solution.WeightedResidual(0), 1e-9);
        Assert.Throws<ArgumentOutOfRangeException>(() => solution.Residual(problem.ResidualCount));
    }

    [Fact]
    public void An_information_matrix_is_the_inverse_of_the_covariance()
    {
        var (problem, x) = Fits.Pose(
            [0, 0],
            [new Near(1, 2)],
            Noise.Information(
                new double[,]
                {
                    { 2, 1 },
                    { 1, 1 },
                }
            )
        );

        Given.AssertClose([1, -1, -1, 2], problem.Converged().Covariance(x).Cast<double>(), 1e-12);
    }

    [Fact]
    public void Progress_carries_the_values_of_its_cost()
    {
        var (problem, x) = Fits.Pose([-1.2, 1], [new Valley()]);
        List<SolverProgress> reports = [];

        Solution solution = problem.Converged(new() { Progress = reports.Add });

        Assert.Equal(solution.Iterations, reports.Count);
        Assert.All(reports, report =>
            Assert.Equal(Fits.Evaluate(new Valley(), 2, report[x]).Rows.Sum(row => row * row) / 2, report.Cost, 1e-12)
        );
    }

    [Theory, MemberData(nameof(ConvergenceTests.Strategies), MemberType = typeof(ConvergenceTests))]
    public void A_run_goes_on_from_its_checkpoint_file_to_the_same_values(Strategy strategy)
    {
        var (problem, x) = Fits.Pose([-1.2, 1], [new Valley()]);
        x.SetBounds(1, -0.5, 2);
        Solution whole = problem.Converged(new() { Strategy = strategy });
        string file = _scratch["run.checkpoint"];
        problem.Solve(
            new()
            {
                Strategy = strategy,
                CheckpointFile = file,
                MaxIterations = 2,
            }
        );
        List<SolverProgress> reports = [];

        Solution resumed = problem.Converged(
            new()
            {
                Strategy = strategy,
                CheckpointFile = file,
                Progress = reports.Add,
            }
        );

        Assert.Equal(3, reports[0].Iteration);
        Assert.Equal(whole[x], resumed[x]);
    }

    [Fact]
    public void A_checkpoint_that_is_damaged_or_of_another_problem_is_refused()
    {
        var options = new SolverOptions { CheckpointFile = _scratch["run.checkpoint"], MaxIterations = 2 };
        LeastSquaresProblem problem = Fits.Pose([-1.2, 1], [new Valley()]).Problem;
        problem.Solve(options);

        var foreign = Assert.Throws<InvalidDataException>(() =>
            Fits.Pose([-1.2, 1], [new Near(3, 4)]).Problem.Solve(options)
        );
        File.WriteAllBytes(options.CheckpointFile, File.ReadAllBytes(options.CheckpointFile)[..^1]);
        var damaged = Assert.Throws<InvalidDataException>(() => problem.Solve(options));

        Assert.Contains("another problem", foreign.Message);
        Assert.Contains("damaged", damaged.Message);
    }

    public void Dispose() => _scratch.Dispose();

    private readonly record struct Amplified(double Measured) : IResidual
    {
        public static double Gain { get; set; }

        public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
            where T : struct, IReal<T> => residuals[0] = Gain * x[0] - Measured;
    }
}
