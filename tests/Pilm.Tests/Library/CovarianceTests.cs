namespace Pilm.Tests.Library;

public class CovarianceTests
{
    // The sum of (i − 30)² from 0 to 60.
    private const double Spread = 18_910;

    [Theory, InlineData(10), InlineData(5), InlineData(1), InlineData(0.25)]
    public void A_line_in_Unix_seconds_has_its_slope_and_precision(double interval)
    {
        var (problem, x) = Fits.Pose([0, 0], Readings(interval));
        double slope = Readings(interval).Select((point, i) => (i - 30) * point.Measured).Sum() / (Spread * interval);

        Solution solution = problem.Converged();

        Assert.InRange(solution.Iterations, 1, 10);
        Assert.Equal(slope, solution[x][1], 1e-7);
        Assert.Equal(1, Math.Sqrt(solution.Covariance(x)[1, 1] * Spread) * interval, 1e-6);
    }

    [Fact]
    public void A_cubic_in_years_has_the_leading_variance_of_a_centred_one()
    {
        Assert.Equal(1, LeadingVariance(firstYear: 2000) / LeadingVariance(firstYear: -10), 1e-5);

        static double LeadingVariance(int firstYear)
        {
            var (problem, x) = Fits.Pose(
                new double[4],
                Enumerable.Range(0, 21).Select(i => new Polynomial(firstYear + i, Math.Sin(i)))
            );
            return problem.Converged().Covariance(x)[3, 3];
        }
    }

    [Fact]
    public void A_large_problem_keeps_the_digits_that_normal_equations_lose()
    {
        var problem = new LeastSquaresProblem();
        Variable[] lines = [.. Enumerable.Range(0, 1500).Select(_ => problem.AddVariable(0, 0))];
        foreach (Variable line in lines)
        {
            foreach (Polynomial reading in Readings(interval: 1))
                problem.AddResidual(reading, [line]);
        }

        Solution solution = problem.Solve(new() { MaxIterations = 1 });

        Assert.Equal(1, solution.Covariance(lines[700])[1, 1] * Spread, 1e-5);
        Assert.Equal(0, solution.Covariance(lines[700], lines[701])[1, 1]);
    }

    [Fact]
    public void An_unused_variable_changes_nothing()
    {
        var (problem, x) = Fits.Pose([0, 0], Enumerable.Range(0, 5).Select(t => new Polynomial(t, Math.Sin(t))));
        Solution without = problem.Converged();
        Variable unused = problem.AddVariable(7, 8);

        Solution with = problem.Converged();

        Assert.Equal((3, without.SigmaRatio), (with.DegreesOfFreedom, with.SigmaRatio));
        Assert.Equal(0.1, with.Covariance(x)[1, 1], 1e-12);
        Assert.Equal([7, 8], with[unused]);
        Assert.Throws<InvalidOperationException>(() => with.Covariance(unused));
    }

    [Fact]
    public void A_failed_run_has_none_and_says_so_with_a_public_exception()
    {
        var (problem, x) = Fits.Pose(
            [0, 0],
            [new Polynomial(0, 1), new Polynomial(1, 1), new Polynomial(double.NaN, 1)]
        );

        Solution solution = problem.Solve();

        Assert.Equal(Status.Failed, solution.Status);
        Assert.Contains("not finite", Assert.Throws<InvalidOperationException>(() => solution.Covariance(x)).Message);
        Assert.Throws<InvalidOperationException>(() => solution.PseudoCovariance(x));
    }

    [Fact]
    public void The_pseudo_inverse_leaves_out_what_is_undetermined()
    {
        var (problem, x) = Fits.Pose([0, 0], [new Line(3, 4, 1)]);

        Solution solution = problem.Converged();

        // The pseudo-inverse of a aᵀ is a aᵀ / |a|⁴.
        Assert.Throws<InvalidOperationException>(() => solution.Covariance(x));
        Given.AssertClose([9, 12, 12, 16], solution.PseudoCovariance(x).Cast<double>().Select(c => 625 * c), 1e-9);
    }

    [Theory, InlineData(20), InlineData(1500)]
    public void A_free_ring_of_differences_has_the_known_pseudo_inverse(int count)
    {
        var problem = new LeastSquaresProblem();
        Variable[] heights = [.. Enumerable.Range(0, count).Select(_ => problem.AddVariable(0))];
        for (int i = 0; i < count; i++)
            problem.AddResidual(new Line(1, -1, Math.Sin(i)), [heights[i], heights[(i + 1) % count]]);

        double variance = problem.Converged().PseudoCovariance(heights[3])[0, 0];

        Assert.Equal((count * count - 1) / (12.0 * count), variance, 1e-6 * count);
    }

    private static IEnumerable<Polynomial> Readings(double interval) =>
        Enumerable
            .Range(0, 61)
            .Select(i => new Polynomial(1.7e9 + i * interval, 20 + 0.01 * i * interval + 0.1 * Math.Sin(13 * i)));
}
