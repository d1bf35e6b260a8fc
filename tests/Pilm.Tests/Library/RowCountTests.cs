namespace Pilm.Tests.Library;

public class RowCountTests
{
    [Fact]
    public void Rows_known_at_run_time_may_differ_from_one_residual_to_the_next()
    {
        var (problem, x) = Fits.Pose([0], [new Readings([1, 1]), new Readings([1, 1, 100])]);

        Assert.Equal(20.8, problem.Converged()[x][0], 1e-9);
    }

    [Fact]
    public void A_static_count_that_changes_is_read_each_time()
    {
        var problem = new LeastSquaresProblem();
        Variable x = problem.AddVariable(0);
        foreach (
            double[] values in (double[][])
                [
                    [1, 1],
                    [1, 1, 100],
                ]
        )
        {
            Changing.Count = values.Length;
            problem.AddResidual(new Changing(new Readings(values)), [x]);
        }

        Assert.Equal(20.8, problem.Converged()[x][0], 1e-9);
    }

    [Fact]
    public void A_count_that_is_not_static_is_refused() =>
        Assert.Contains("static", Assert.Throws<ArgumentException>(() => Fits.Pose([0], [new Forgetful(2)])).Message);

    [Fact]
    public void A_row_beyond_the_count_is_explained()
    {
        var refusal = Assert.Throws<InvalidOperationException>(() => Fits.Pose([0], [new Uncounted()]).Problem.Solve());

        Assert.Contains("Uncounted used an index out of range", refusal.Message);
    }

    [Fact]
    public void A_sigma_for_many_rows_takes_no_matrix()
    {
        long before = GC.GetAllocatedBytesForCurrentThread();

        var (problem, x) = Fits.Pose([1], [new Readings(new double[50_000])], Noise.Sigma(0.5));

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 5_000_000);
        Assert.Equal(0.25 / 50_000, problem.Converged().Covariance(x)[0, 0], 1e-15);
    }

    private readonly record struct Readings(double[] Values) : IResidual, IRuntimeCount
    {
        public int Count => Values.Length;

        public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
            where T : struct, IReal<T>
        {
            for (int row = 0; row < residuals.Length; row++)
                residuals[row] = x[0] - Values[row];
        }
    }

    private readonly record struct Changing(Readings Readings) : IResidual
    {
        public static int Count { get; set; }

        public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
            where T : struct, IReal<T> => Readings.Evaluate(x, residuals);
    }

    private readonly record struct Forgetful(int Half) : IResidual
    {
        public int Count => 2 * Half;

        public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
            where T : struct, IReal<T> => residuals.Fill(x[0] - 3);
    }

    private readonly struct Uncounted : IResidual
    {
        public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
            where T : struct, IReal<T> => (residuals[0], residuals[1]) = (x[0], x[0] - 1);
    }
}
