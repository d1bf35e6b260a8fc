using Pilm.Model.Derivatives;

namespace Pilm.Tests.Library;

public class ApiTests
{
    public static TheoryData<Strategy, LinearSolver, LineSearch, bool> Methods { get; } =
        new()
        {
            { Strategy.Lm, LinearSolver.DenseQr, LineSearch.Wolfe, true },
            { Strategy.Lm, LinearSolver.Schur, LineSearch.Wolfe, false },
            { Strategy.GaussNewton, LinearSolver.DenseQr, LineSearch.Armijo, false },
            { Strategy.GaussNewton, LinearSolver.SparseCholesky, LineSearch.Wolfe, false },
            { Strategy.Newton, LinearSolver.SparseCholesky, LineSearch.Wolfe, false },
            { Strategy.Lbfgs, LinearSolver.SparseCholesky, LineSearch.Wolfe, false },
            { Strategy.Dogleg, LinearSolver.DenseQr, LineSearch.Wolfe, true },
            { Strategy.Dogleg, LinearSolver.SparseCholesky, LineSearch.Wolfe, false },
            { Strategy.Pilm, LinearSolver.SparseCholesky, LineSearch.Wolfe, false },
            { Strategy.CliqueTree, LinearSolver.SparseCholesky, LineSearch.Wolfe, false },
            { Strategy.Cgn, LinearSolver.SparseCholesky, LineSearch.Armijo, false },
        };

    // At the second start the Hessian is indefinite.
    [Theory, MemberData(nameof(Methods))]
    public void Every_method_finds_the_end_of_Rosenbrocks_valley_with_every_kind_of_derivative(
        Strategy strategy,
        LinearSolver solver,
        LineSearch search,
        bool scaled
    )
    {
        var problem = new LeastSquaresProblem();
        Variable[] ends = [problem.AddVariable(-1.2, 1), problem.AddVariable(0, 1), problem.AddVariable(3, -2)];
        problem.AddResidual(new Valley(), [ends[0]]);
        problem.AddAnalyticResidual(new Valley(), [ends[1]]);
        problem.AddNumericResidual(new Valley(), [ends[2]]);
        Solution solution = problem.Solve(
            new SolverOptions
            {
                Strategy = strategy,
                LinearSolver = solver,
                LineSearch = search,
                JacobiScaling = scaled,
            }
        );
        Assert.Equal(Status.Converged, solution.Status);
        Assert.All(ends, end => Given.AssertClose([1, 1], solution[end], 1e-6));
    }

    [Theory, MemberData(nameof(Methods))]
    public void A_residual_that_is_not_finite_is_named_and_never_converges(
        Strategy strategy,
        LinearSolver solver,
        LineSearch search,
        bool scaled
    )
    {
        foreach (
            var (broken, fault) in new[]
            {
                (new Apart(double.NaN), "is not a finite"),
                (new Apart(1), "has a derivative that is not"),
            }
        )
        {
            var problem = new LeastSquaresProblem();
            Variable x = problem.AddVariable(0, 0);
            problem.AddResidual(new Near(1, 1), [x]);
            problem.AddNumericResidual(new Cliff(broken), [x]);
            Solution solution = problem.Solve(
                new SolverOptions
                {
                    Strategy = strategy,
                    LinearSolver = solver,
                    LineSearch = search,
                    JacobiScaling = scaled,
                }
            );
            Assert.Equal(Status.Failed, solution.Status);
            Assert.StartsWith($"Residual 1 (Cliff) {fault}", solution.Warnings[0], StringComparison.Ordinal);
        }
    }

    [Fact]
    public void Two_correlated_readings_combine_as_the_closed_form_says()
    {
        var problem = new LeastSquaresProblem();
        Variable x = problem.AddVariable(0, 0),
            held = problem.AddVariable(5, 5);
        held.IsFixed = true;
        problem.AddResidual(
            new Near(0, 0),
            [x],
            Noise.Covariance(
                new double[,]
                {
                    { 2, 1 },
                    { 1, 2 },
                }
            )
        );
        problem.AddResidual(new Near(8, 0), [x], Noise.Sigma(1));
        problem.AddResidual(new Near(0, 0), [held]);
        Solution solution = problem.Solve();

        // The information is [[5, -1], [-1, 5]] / 3.
        Given.AssertClose([5, 1], solution[x], 1e-7);
        Given.AssertClose([5 / 8.0, 1 / 8.0, 1 / 8.0, 5 / 8.0], solution.Covariance(x).Cast<double>(), 1e-12);
        Assert.Equal([5, 5], solution[held]);
        Assert.Equal([0, 0, 0, 0], solution.Covariance(x, held).Cast<double>());
        Assert.Equal(4, solution.DegreesOfFreedom);
    }

    [
        Theory,
        InlineData(Loss.None, 9, 11),
        InlineData(Loss.Huber, 0.1, 0.2),
        InlineData(Loss.Cauchy, 0, 0.01),
        InlineData(Loss.Tukey, -1e-6, 1e-6)
    ]
    public void A_loss_limits_the_pull_of_a_blunder(Loss loss, double least, double most)
    {
        var problem = new LeastSquaresProblem();
        Variable x = problem.AddVariable(30, 0);
        for (int i = 0; i < 10; i++)
            problem.AddResidual(new Near(i == 0 ? 100 : 0, 0), [x], Noise.Sigma(1).WithLoss(loss));
        Assert.InRange(problem.Solve()[x][0], least, most);
    }

    [Fact]
    public void The_checker_names_a_wrong_derivative_and_passes_the_elementary_functions()
    {
        var problem = new LeastSquaresProblem();
        Variable x = problem.AddVariable(0.5, 2);
        problem.AddResidual(new Elementary(), [x, problem.AddVariable(1, 2, 3, 4, 5, 6, 7, 8)]);
        problem.AddAnalyticResidual(new Valley(), [x]);
        problem.AddAnalyticResidual(new Valley(Slip: 1), [x]);
        Assert.StartsWith(
            "Residual 2 (Valley) gives 11 for the derivative of row 0 by unknown 1",
            Assert.Single(problem.CheckDerivatives()),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public void Automatic_differentiation_allocates_nothing()
    {
        var kind = new AutomaticKind<Elementary>([10], rows: 1);
        double[] data = new double[100],
            x = [.. Enumerable.Repeat(1.5, 1000)],
            residuals = new double[100],
            jacobians = new double[1000];
        kind.Evaluate(data, x, residuals, jacobians);
        long before = GC.GetAllocatedBytesForCurrentThread();
        kind.Evaluate(data, x, residuals, jacobians);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void Progress_is_reported_and_a_stopped_run_is_not_usable()
    {
        var problem = new LeastSquaresProblem();
        problem.AddResidual(new Valley(), [problem.AddVariable(-1.2, 1)]);
        using var cancellation = new CancellationTokenSource();
        Solution cancelled = problem.Solve(
            new SolverOptions { Progress = progress => (progress.Iteration == 3 ? cancellation : null)?.Cancel() },
            cancellation.Token
        );
        Assert.Equal((Status.Cancelled, 3, false), (cancelled.Status, cancelled.Iterations, cancelled.IsUsable));

        int needed = problem.Solve().Iterations;
        Assert.Equal(Status.IterationLimit, problem.Solve(new SolverOptions { MaxIterations = needed - 1 }).Status);
        Assert.Equal(Status.Converged, problem.Solve(new SolverOptions { MaxIterations = needed }).Status);
    }

    [Fact]
    public void Mistakes_in_building_a_problem_are_refused_at_once()
    {
        var problem = new LeastSquaresProblem();
        Variable x = problem.AddVariable(1, 1);
        Assert.Throws<ArgumentException>(() => problem.AddVariable(double.NaN));
        Assert.Throws<ArgumentException>(() => problem.AddResidual(new Apart(1), [x, x]));
        Assert.Throws<ArgumentException>(() =>
            problem.AddResidual(new Apart(1), [new LeastSquaresProblem().AddVariable(1, 1)])
        );
        Assert.Throws<ArgumentException>(() => problem.AddResidual(new Near(1, 1), [x], Noise.Sigma(1, 1, 1)));
        Assert.Throws<ArgumentException>(() =>
            Noise.Covariance(
                new double[,]
                {
                    { 1, 2 },
                    { 2, 1 },
                }
            )
        );
        Assert.Throws<ArgumentException>(() => problem.Solve(new SolverOptions { Blocks = 0 }));

        problem.AddResidual(new Line(1, 3, 1), [x]);
        Assert.Contains(
            "variables 0,",
            Assert.Throws<InvalidOperationException>(() => problem.Solve().Covariance(x)).Message,
            StringComparison.Ordinal
        );
    }

    // Defined only where x₀ is not negative, so at 0 its differences are not finite.
    private readonly record struct Cliff(Apart Length) : INumericResidual
    {
        public void Evaluate(ReadOnlySpan<double> x, Span<double> residuals) =>
            residuals[0] = Math.Sqrt(x[0]) - Length.Length;
    }

    private readonly struct Elementary : IResidual
    {
        public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
            where T : struct, IReal<T> =>
            residuals[0] =
                Real.Sqrt(x[0]) * Real.Exp(x[1])
                - Real.Log(x[2]) / Real.Pow(x[3], 1.5)
                + Real.Pow(x[4], x[0])
                + Real.Sin(x[5]) * Real.Cos(x[6])
                + Real.Atan(x[7]) * Real.Atan2(x[8], -x[9])
                + Real.Abs(-x[9]);
    }
}
