namespace Pilm.Tests.Library;

public class CurveFitTests
{
    private static readonly double[] Times = [0, 1, 2, 3, 4];
    private static readonly double[] Readings = [1.1, 2.9, 5.2, 6.9, 9.0];

    [Fact]
    public void A_line_has_the_textbooks_parameters_and_errors()
    {
        var fit = CurveFit.Of(Straight, Times, Readings, [0, 0]);

        // The residuals' squares sum to 0.064, over three degrees of freedom.
        Given.AssertClose([1.06, 1.98], fit.Parameters, 1e-9);
        Given.AssertClose([Math.Sqrt(0.6 * 0.064 / 3), Math.Sqrt(0.1 * 0.064 / 3)], fit.StandardErrors(), 1e-8);
        Assert.Equal(20.86, fit.At(10), 1e-8);
    }

    [Fact]
    public void Given_sigmas_are_trusted() =>
        Assert.Equal(0.4, CurveFit.Of(Straight, Times, Readings, [0, 0], sigmas: [2]).Covariance()[1, 1], 1e-8);

    [Fact]
    public void A_bound_holds() =>
        Given.AssertClose(
            [2.02, 1.5],
            CurveFit.Of(Straight, Times, Readings, [0, 0], bounds: [(0, 9), (0, 1.5)]).Parameters,
            1e-8
        );

    [Fact]
    public void A_point_that_is_no_number_is_named() =>
        Assert.StartsWith(
            "Point 1,",
            Assert.Throws<ArgumentException>(() => CurveFit.Of(Straight, [0, 1], [0, double.NaN], [0, 0])).Message
        );

    [Fact]
    public void A_curve_may_write_to_its_parameters()
    {
        double[] times = [.. Enumerable.Range(0, 60).Select(i => i / 6.0)];

        var fit = CurveFit.Of(InDegrees, times, Array.ConvertAll(times, t => InDegrees(t, [5, 40])), [3, 20]);

        Assert.Equal(InDegrees(1, [5, 40]), fit.At(1), 1e-9);
        Given.AssertClose([5, 40], fit.Parameters, 1e-9);

        static double InDegrees(double time, double[] p)
        {
            p[1] *= Math.PI / 180;
            return p[0] * Math.Sin(time + p[1]);
        }
    }

    private static double Straight(double time, double[] p) => p[0] + p[1] * time;
}

[Collection(nameof(Alone))]
public class SmallFitTests
{
    [Fact]
    public void A_small_fit_leaves_the_thread_pool_alone()
    {
        const int Count = 300;
        var points = Enumerable.Range(0, 30).Select(i => new Polynomial(i, Math.Sin(i)));
        long before = ThreadPool.CompletedWorkItemCount;

        for (int fit = 0; fit < Count; fit++)
        {
            var (problem, x) = Fits.Pose([1, 1, 0], points);
            problem.Converged().Covariance(x);
        }

        // The test runner itself uses a few.
        Assert.InRange(ThreadPool.CompletedWorkItemCount - before, 0, Count - 1);
    }
}
