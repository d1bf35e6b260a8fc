using MathNet.Numerics.LinearAlgebra;
using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Linear;
using Pilm.Model;
using Pilm.Sparse;
using Pilm.Strategies.ParallelLm;

namespace Pilm.Tests.Solving;

public class PilmTests
{
    [Theory, InlineData(1, 1), InlineData(2, 3), InlineData(3, 5)]
    public void Lemma_3_1_holds_for_the_fixed_point_step(int seed, int sweeps)
    {
        const double Factor = 2;
        const int Blocks = 4;
        Problem problem = Given.CadastreProblem(60, seed);
        var (jacobian, residuals) = Given.Dense(problem, problem.Start);
        var ordered = new OrderedProblem(problem, 1);
        int[] owner = Indices.Gather(Partition.Of(ordered, Blocks).BlockOf, Indices.Inverse(ordered.Original));
        Matrix<double> normal = jacobian.TransposeThisAndMultiply(jacobian),
            coupling = normal.MapIndexed((i, j, entry) => owner[i / 2] == owner[j / 2] ? 0 : entry);
        Vector<double> gradient = jacobian.TransposeThisAndMultiply(residuals);

        SchwarzTeam system = Given.BlocksAt(problem, problem.Start, Blocks, overlap: 0);
        double bound = system.Blocks.Measure().Coupling,
            mu = Factor * bound;
        InnerResult inner = new FixedSweeps(sweeps).Solve(system.Damped(new BlockDamping(mu)), default);
        Vector<double> step = StepOf(system.Blocks, problem, inner.LastUpdate);

        Matrix<double> damping = mu * Matrix<double>.Build.DenseIdentity(normal.RowCount),
            undo = (normal - coupling + damping).Inverse();
        Vector<double> published = Enumerable
            .Range(1, sweeps - 1)
            .Aggregate(-(undo * gradient), (y, _) => -(undo * (gradient + coupling * y)));
        double rho = (coupling * undo).L2Norm(),
            shrink = Math.Pow(rho, sweeps),
            g = gradient.L2Norm(),
            linearResidual = ((normal + damping) * step + gradient).L2Norm();
        Given.AssertClose(published, step, 1e-6);
        Assert.InRange(coupling.L2Norm(), 1, bound);
        Assert.InRange(rho, 0, coupling.L2Norm() / mu);
        Assert.InRange(linearResidual, 0, shrink * g);
        Assert.InRange(step.L2Norm(), 0, (1 + shrink) / mu * g);
        Assert.InRange(step.DotProduct(gradient), double.MinValue, (shrink / mu - 1 / (normal.L2Norm() + mu)) * g * g);
        Assert.InRange(linearResidual, 0, Math.Pow(1 / Factor, sweeps) * g);
    }

    [Theory, InlineData(1, 0), InlineData(3, 0), InlineData(5, 1), InlineData(7, 2)]
    public void Conjugate_gradients_reach_the_dense_step(int blocks, int overlap)
    {
        Problem problem = Given.CadastreProblem(150);
        var (jacobian, residuals) = Given.Dense(problem, problem.Start);
        Matrix<double> damped =
            jacobian.TransposeThisAndMultiply(jacobian) + 10 * Matrix<double>.Build.DenseIdentity(jacobian.ColumnCount);
        SchwarzTeam system = Given.BlocksAt(problem, problem.Start, blocks, overlap);
        InnerResult inner = new ConjugateGradients().Solve(
            system.Damped(new BlockDamping(10)),
            new InnerTolerance(1e-22, 0)
        );
        Given.AssertClose(
            damped.Cholesky().Solve(-jacobian.TransposeThisAndMultiply(residuals)),
            StepOf(system.Blocks, problem, inner.LastUpdate),
            1e-6
        );
    }

    [Fact]
    public void The_result_does_not_depend_on_the_threads()
    {
        var job = new ProblemJob(Given.CadastreProblem(3000));
        Assert.Equal(
            Given.Iterates(job, new RunSettings { Blocks = 7 })[^1].X,
            Given.Iterates(job, new RunSettings { Blocks = 7 }, threads: 4)[^1].X
        );
    }

    [Theory, InlineData(3), InlineData(40), InlineData(2000)]
    public void A_converged_run_is_at_a_stationary_point(int points)
    {
        Problem problem = Given.CadastreProblem(points);
        SolverState end = Solver.Solve(problem, new RunSettings { Blocks = 4 });
        Assert.Equal(Status.Converged, end.Status);
        var model = new SparseModel(problem, 1);
        model.Linearise(end.X);
        Assert.InRange(model.Solve(new double[end.X.Length])!.Max(Math.Abs), 0, points < 100 ? 1e-4 : 2e-2);
    }

    [Fact]
    public void The_published_method_starts_at_1e5_and_halves_or_doubles_with_five_sweeps()
    {
        IterationRow[] rows = Solver
            .Solve(
                Given.CadastreProblem(400),
                new RunSettings
                {
                    Paper = true,
                    Blocks = 2,
                    MaxIterations = 40,
                }
            )
            .History;
        Assert.Equal(1e5, rows[0].Mu);
        Assert.All(rows, row => Assert.Equal(5, row.Inner));
        Assert.All(rows.Zip(rows.Skip(1)), pair =>
            Assert.Equal(pair.First.Step > 0.5 ? pair.First.Mu / 2 : 2 * pair.First.Mu, pair.Second.Mu)
        );
    }

    [Theory, InlineData(true), InlineData(false)]
    public void A_diverging_fixed_point_is_reported_unless_the_damping_follows_the_theorem(bool paper)
    {
        var settings = new RunSettings
        {
            Inner = InnerSolver.FixedPoint,
            Cut = CutRule.Plain,
            Paper = paper,
            Blocks = 32,
            MaxIterations = 15,
        };
        Problem problem = Given.CadastreProblem(2000);
        Assert.Contains(FixedPointIteration.DivergenceWarning, Solver.Solve(problem, settings).Warnings);

        SolverState safe = Solver.Solve(problem, settings with { MuRule = MuRule.Coupling });
        Assert.Empty(safe.Warnings);
        Assert.InRange(safe.Fit.Cost, 0, safe.InitialCost / 2);
    }

    [Fact]
    public void The_gradient_rule_sets_the_damping_from_the_gradient()
    {
        Problem problem = Given.CadastreProblem(100);
        var (jacobian, residuals) = Given.Dense(problem, problem.Start);
        SolverState end = Solver.Solve(
            problem,
            new RunSettings
            {
                MuRule = MuRule.Gradient,
                MuFactor = 3,
                MuExponent = 0.4,
                Blocks = 2,
                MaxIterations = 1,
            }
        );
        Assert.Equal(3 * Math.Pow(jacobian.TransposeThisAndMultiply(residuals).L2Norm(), 0.4), end.History[0].Mu, 6);
    }

    private static Vector<double> StepOf(BlockTeam system, Problem problem, StepUpdate last)
    {
        system.Try(1, last);
        return CreateVector.Dense(Given.Accepted(system).X) - CreateVector.Dense(problem.Start);
    }
}
