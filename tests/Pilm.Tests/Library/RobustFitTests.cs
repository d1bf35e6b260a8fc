using Pilm.Sparse;

namespace Pilm.Tests.Library;

public class RobustFitTests
{
    private static readonly Noise Stated = Noise.Sigma(0.1);

    [Theory, InlineData(Loss.Tukey), InlineData(Loss.Cauchy), InlineData(Loss.Huber)]
    public void Blunders_do_not_count_in_the_sigma_ratio(Loss loss)
    {
        var (problem, x) = Fits.Pose([100, 2], Points(isBlunder: t => t % 10 == 3), Stated.WithLoss(loss));

        Solution solution = problem.Converged();

        Assert.InRange(solution.SigmaRatio!.Value, 0.85, 1.25);
        Assert.InRange(Math.Sqrt(solution.Covariance(x)[0, 0]), 0.025, 0.04);
        Assert.InRange(solution.CostWithLosses, 0, solution.Cost / 100);
    }

    [Theory, InlineData(Loss.Tukey), InlineData(Loss.Cauchy), InlineData(Loss.Huber)]
    public void On_a_few_clean_points_a_loss_claims_no_more_than_least_squares(Loss loss)
    {
        var random = new SeededRandom(seed: 10);
        for (int trial = 0; trial < 100; trial++)
        {
            Polynomial[] points =
            [
                .. Enumerable.Range(0, 10).Select(t => new Polynomial(t, 100 + 2 * t + 0.1 * random.NextGaussian())),
            ];
            var (plain, x) = Fits.Pose([100, 2], points, Stated);
            var (robust, y) = Fits.Pose([100, 2], points, Stated.WithLoss(loss));

            var (expected, found) = (plain.Converged(), robust.Converged());

            Assert.InRange(found.SigmaRatio!.Value / expected.SigmaRatio!.Value, 0.999, 1.1);
            Assert.InRange(found.Covariance(y)[0, 0] / expected.Covariance(x)[0, 0], 0.999, 4);
        }
    }

    [Theory, InlineData(Loss.Tukey), InlineData(Loss.Cauchy)]
    public void A_good_start_is_kept_among_many_blunders(Loss loss)
    {
        var (problem, x) = Fits.Pose([100, 2], Points(isBlunder: t => t >= 33), Stated.WithLoss(loss));

        Given.AssertClose([100, 2], problem.Converged()[x], 0.05);
    }

    [Fact]
    public void An_own_loss_gives_the_minimum_of_the_same_built_in_one()
    {
        var points = Points(isBlunder: t => t % 10 == 3);
        var (builtIn, expected) = Fits.Pose([90, 0], points, Stated.WithLoss(Loss.Cauchy, 2));
        var (own, found) = Fits.Pose([90, 0], points, Stated.WithOwnLoss(new Logarithm(4)));

        var (theirs, ours) = (builtIn.Converged(), own.Converged());

        Given.AssertClose(theirs[expected], ours[found], 1e-6);
        Assert.Equal(theirs.CostWithLosses, ours.CostWithLosses, 1e-8);
    }

    // The noise has a standard deviation of 0.099.
    private static Polynomial[] Points(Func<int, bool> isBlunder) =>
        [
            .. Enumerable
                .Range(0, 50)
                .Select(t => new Polynomial(t, 100 + 2 * t + 0.14 * Math.Sin(13 * t) + (isBlunder(t) ? 50 : 0))),
        ];

    private sealed record Logarithm(double SquaredScale) : ILoss
    {
        public T Evaluate<T>(T square)
            where T : struct, IReal<T> => SquaredScale * Real.LogP1(square / SquaredScale);
    }
}
