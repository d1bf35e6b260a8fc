using MathNet.Numerics.LinearAlgebra;
using Pilm.Continuation;
using Pilm.Distribution;
using Pilm.Jobs;
using Pilm.Linear;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Tests.Solving;

public class InnerSolverTests
{
    private static readonly InnerTolerance Fine = new(1e-20, 0, RoundingOfCost: 1e-25);

    private static readonly Dictionary<string, IInnerSolver> Solvers = new()
    {
        ["cg"] = new ConjugateGradients(),
        ["fixed-point"] = new FixedPointIteration(),
        ["sweeps"] = new FixedSweeps(60),
    };

    public static TheoryData<string> All { get; } = [.. Solvers.Keys];

    [Theory, MemberData(nameof(All))]
    public void A_definite_system_is_solved(string solver)
    {
        var system = new JacobiSystem(
            new double[,]
            {
                { 4, 1 },
                { 1, 3 },
            },
            [1, 2]
        );
        InnerResult result = Solvers[solver].Solve(system, Fine);
        system.Advance(result.LastUpdate);
        Assert.True(result.IsSolved, $"{result.Stop}");
        Given.AssertClose([1.0 / 11, 7.0 / 11], system.Step, 1e-9);
    }

    [Theory, MemberData(nameof(All))]
    public void A_zero_right_side_is_solved_and_no_breakdown(string solver) =>
        Assert.True(
            Solvers[solver]
                .Solve(
                    new JacobiSystem(
                        new double[,]
                        {
                            { 4, 1 },
                            { 1, 3 },
                        },
                        [0, 0]
                    ),
                    Fine
                )
                .IsSolved
        );

    [Theory, MemberData(nameof(All))]
    public void Numbers_that_are_not_finite_are_a_breakdown(string solver)
    {
        foreach (double bad in (double[])[double.NaN, double.PositiveInfinity])
        {
            InnerResult result = Solvers[solver]
                .Solve(
                    new JacobiSystem(
                        new double[,]
                        {
                            { 4, 1 },
                            { 1, 3 },
                        },
                        [1, bad]
                    ),
                    Fine
                );
            Assert.Equal((InnerStop.Breakdown, false, false), (result.Stop, result.IsSolved, result.HasStep));
        }
    }

    // The first direction has negative curvature for one right side, and the second for the other.
    [Theory, InlineData(-1, false), InlineData(0, true)]
    public void An_indefinite_matrix_breaks_conjugate_gradients_down(double second, bool hasStep)
    {
        InnerResult result = new ConjugateGradients().Solve(
            new JacobiSystem(
                new double[,]
                {
                    { 1, 2 },
                    { 2, 1 },
                },
                [1, second]
            ),
            Fine
        );
        Assert.Equal((InnerStop.Breakdown, false, hasStep), (result.Stop, result.IsSolved, result.HasStep));
    }

    // At a minimum the blocks' copies of the gradient differ by as much as is left of it.
    [Fact]
    public void Rounding_at_a_minimum_is_no_breakdown()
    {
        for (int seed = 1; seed <= 30; seed++)
            Assert.Equal(
                Status.Converged,
                Solver.Solve(Given.CadastreProblem(4, seed), new RunSettings { Blocks = 2 }).Status
            );
    }

    // Definite, but Jacobi's iteration matrix has a spectral radius of 1.8.
    [Theory, InlineData("fixed-point"), InlineData("sweeps")]
    public void Diverging_sweeps_say_so(string solver)
    {
        var system = new JacobiSystem(
            new[,]
            {
                { 1, 0.9, 0.9 },
                { 0.9, 1, 0.9 },
                { 0.9, 0.9, 1 },
            },
            [1, 1, 1]
        );
        InnerResult result = Solvers[solver].Solve(system, Fine);
        Assert.Equal((InnerStop.Diverged, false), (result.Stop, result.IsSolved));
    }

    [Fact]
    public void Too_few_sweeps_are_not_solved()
    {
        InnerResult result = new FixedSweeps(2).Solve(
            new JacobiSystem(
                new double[,]
                {
                    { 4, 1 },
                    { 1, 3 },
                },
                [1, 2]
            ),
            Fine
        );
        Assert.Equal((InnerStop.RoundLimit, false), (result.Stop, result.IsSolved));
    }

    // A breakdown leaves a step of zero, which would pass every test of smallness.
    [Theory, InlineData(-1), InlineData(double.NaN)]
    public void A_run_whose_inner_solves_break_down_fails_and_does_not_converge(double factor)
    {
        var host = new TappedHost
        {
            OnMessage = message =>
                message is Reply<Factorised> { Value.Products: var products }
                    ? new Reply<Factorised>(new Factorised(true, products with { ZAZ = factor * products.ZAZ }))
                    : message,
        };
        SolverState end = Solver.Run(new ProblemJob(Given.CadastreProblem(100)), new RunSettings { Blocks = 2 }, host);
        Assert.Equal(Status.Failed, end.Status);
    }

    /// <summary>A dense system, preconditioned by its diagonal.</summary>
    private sealed class JacobiSystem(double[,] matrix, double[] rightSide) : IPreconditionedSystem
    {
        private readonly Matrix<double> _a = CreateMatrix.DenseOfArray(matrix);
        private Vector<double> _r = CreateVector.DenseOfArray(rightSide);
        private Vector<double> _p = CreateVector.Dense<double>(rightSide.Length);

        public Vector<double> Step { get; private set; } = CreateVector.Dense<double>(rightSide.Length);

        public bool IsPreconditionerExact => false;

        private Vector<double> Z => _r.PointwiseDivide(_a.Diagonal());

        public InnerProducts? Start() => Products();

        public InnerProducts Advance(StepUpdate update)
        {
            _p = Z + update.Beta * _p;
            Step += update.Alpha * _p;
            _r -= update.Alpha * (_a * _p);
            return Products();
        }

        private InnerProducts Products() => new(Z * _r, Z * (_a * Z), Z * (_a * _p));
    }
}
