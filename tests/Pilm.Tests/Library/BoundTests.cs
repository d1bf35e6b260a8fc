using Pilm.Sparse;

namespace Pilm.Tests.Library;

public class BoundTests
{
    private const double None = double.PositiveInfinity;

    [TheoryWith(Needs.Scipy), InlineData(null), InlineData(LinearSolver.SparseCholesky)]
    public void Random_bounded_fits_agree_with_scipy(LinearSolver? solver)
    {
        using var scipy = new Scipy();
        int onBounds = 0;
        for (int seed = 1; seed <= 60; seed++)
        {
            var random = new SeededRandom(seed);
            int size = 2 + seed % 9;
            var residual = new Bent(Draw(random, 3 * size * size), Draw(random, 3 * size));
            (double Lower, double Upper)[] bounds = [.. Enumerable.Range(0, size).Select(_ => DrawBounds(random))];
            double[] start = Array.ConvertAll(bounds, bound => Math.Clamp(0, bound.Lower, bound.Upper));
            var (problem, x) = Fits.Pose(start, [residual]);
            foreach (var (k, bound) in bounds.Index())
                x.SetBounds(k, bound.Lower, bound.Upper);

            Solution ours = problem.Converged(new() { LinearSolver = solver });
            var theirs = scipy.Solve("trf", residual, start, bounds, tolerance: 1e-14);

            Assert.Equal(theirs.Cost, ours.Cost, 1e-8 * theirs.Cost);
            Given.AssertClose(theirs.X, ours[x], 1e-4);
            Assert.All(ours[x].Zip(bounds), end => Assert.InRange(end.First, end.Second.Lower, end.Second.Upper));
            onBounds += ours[x]
                .Zip(bounds)
                .Count(end => end.First == end.Second.Lower || end.First == end.Second.Upper);
        }
        Assert.InRange(onBounds, 100, 300);
    }

    [Theory, MemberData(nameof(ConvergenceTests.Strategies), MemberType = typeof(ConvergenceTests))]
    public void A_bound_stops_Rosenbrocks_valley(Strategy strategy)
    {
        var (problem, x) = Fits.Pose([-1.2, 1], [new Valley()]);
        x.SetBounds(0, -None, 0.5);

        Given.AssertClose([0.5, 0.25], problem.Converged(new() { Strategy = strategy })[x], 1e-6);
    }

    // The problem is convex, so the conditions of Karush, Kuhn and Tucker prove its minimum.
    [Theory, InlineData(Strategy.Lm), InlineData(Strategy.Pilm), InlineData(Strategy.CliqueTree)]
    public void A_smoothed_series_between_bounds_meets_the_conditions_of_a_minimum(Strategy strategy)
    {
        const int Count = 3000;
        var problem = new LeastSquaresProblem();
        Variable[] values = [.. Enumerable.Range(0, Count).Select(_ => problem.AddVariable(0.5))];
        for (int i = 0; i < Count; i++)
        {
            values[i].SetBounds(0, 0, 1);
            problem.AddResidual(new Polynomial(0, Measured(i)), [values[i]]);
            problem.AddResidual(new Line(2, -2, 0), [values[i], values[(i + 1) % Count]]);
        }

        Solution solution = problem.Converged(
            new()
            {
                Strategy = strategy,
                Blocks = 4,
                Tolerance = 1e-12,
            }
        );

        double[] x = Array.ConvertAll(values, value => solution[value][0]);
        for (int i = 0; i < Count; i++)
        {
            double slope = x[i] - Measured(i) + 4 * (2 * x[i] - x[(i + 1) % Count] - x[(i + Count - 1) % Count]);
            Assert.Equal(x[i], Math.Clamp(x[i] - slope, 0, 1), 1e-4);
        }

        static double Measured(int i) => 2 * Math.Sin(i / 20.0) + Math.Sin(13 * i);
    }

    [Fact]
    public void Nothing_is_evaluated_beyond_a_bound()
    {
        var problem = new LeastSquaresProblem();
        Variable x = problem.AddVariable(-3);
        x.SetBounds(0, 1, 4);
        List<double> seen = [];
        problem.AddNumericResidual(new Lambda(Record), [x]);

        Assert.Equal([4], problem.Converged()[x]);
        Assert.All(seen, value => Assert.InRange(value, 1, 4));

        double Record(double[] values)
        {
            seen.Add(values[0]);
            return Math.Log(values[0] / 9);
        }
    }

    [Fact]
    public void Bounds_and_a_constraint_hold_together()
    {
        var (problem, x) = Fits.Pose([1, 1], [new Near(10, 10)]);
        problem.AddConstraint(new Apart(5), [x], 1e-8);
        x.SetBounds(0, 0, 3);

        Given.AssertClose([3, 4], problem.Converged()[x], 1e-6);
    }

    [Fact]
    public void Bounds_that_meet_hold_and_those_that_cross_are_refused()
    {
        var (problem, x) = Fits.Pose([0, 0], [new Near(1, 2)]);
        x.SetBounds(1, 5, 5);

        Given.AssertClose([1, 5], problem.Converged()[x], 1e-12);
        Assert.Throws<ArgumentException>(() => x.SetBounds(0, 2, 1));
        Assert.Throws<ArgumentException>(() => x.SetBounds(0, double.NaN, 1));
    }

    private static double[] Draw(SeededRandom random, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => random.NextGaussian())];

    private static (double, double) DrawBounds(SeededRandom random)
    {
        double lower = 0.3 * random.NextGaussian() - 0.2;
        double upper = lower + 0.05 + 0.5 * random.NextDouble();
        return (random.NextDouble() < 0.25 ? -None : lower, random.NextDouble() < 0.25 ? None : upper);
    }

    /// <summary>Each row is a gently bent function of a weighted sum.</summary>
    private readonly record struct Bent(double[] Weights, double[] Measured) : IResidual, IRuntimeCount
    {
        public int Count => Measured.Length;

        public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
            where T : struct, IReal<T>
        {
            for (int row = 0; row < residuals.Length; row++)
            {
                T sum = 0;
                for (int k = 0; k < x.Length; k++)
                    sum += Weights[row * x.Length + k] * x[k];
                residuals[row] = sum + 0.2 * Real.Sin(sum) - Measured[row];
            }
        }
    }
}
