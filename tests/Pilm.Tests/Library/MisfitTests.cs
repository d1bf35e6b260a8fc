using Pilm.Continuation;
using Pilm.Jobs;
using Pilm.Sparse;

namespace Pilm.Tests.Library;

/// <summary>A fit that disagrees with its stated noise is tried again, and says so if it still does.</summary>
public class MisfitTests
{
    // From (9.84, 2.79). The first two are blocked.
    private static readonly double[] Ranges = [13.486, 17.073, 11.341, 13.187, 13.033, 11.111, 7.559, 3.532];

    [Theory, InlineData(Loss.Tukey), InlineData(Loss.Cauchy)]
    public void Six_ranges_outvote_two(Loss loss)
    {
        var (problem, tag) = Fits.Pose([5, 5], Reaches(Ranges), Noise.Sigma(0.05).WithLoss(loss));

        Solution solution = problem.Converged();

        Given.AssertClose([9.84, 2.79], solution[tag], 0.1);
        Assert.Equal(6, Enumerable.Range(0, 8).Count(j => Math.Abs(solution.WeightedResidual(j)[0]) < 4.685));
        Assert.Empty(solution.Warnings);
    }

    [Theory, InlineData(1), InlineData(300)]
    public void No_tag_of_many_settles_on_its_blocked_ranges(int tagsToProblem)
    {
        var random = new SeededRandom(2);
        for (int solved = 0; solved < 300; solved += tagsToProblem)
        {
            var problem = new LeastSquaresProblem();
            Dictionary<Variable, double[]> truth = [];
            while (truth.Count < tagsToProblem)
            {
                Variable tag = problem.AddVariable(5, 5);
                double[] at = truth[tag] = [10 * random.NextDouble(), 10 * random.NextDouble()];
                foreach (var (j, anchor) in Reaches(Ranges).Index())
                {
                    double error = 0.05 * random.NextGaussian() + (j < 2 ? 2 + 8 * random.NextDouble() : 0);
                    Reach reach = anchor with { Length = double.Hypot(at[0] - anchor.X, at[1] - anchor.Y) + error };
                    problem.AddResidual(reach, [tag], Noise.Sigma(0.05).WithLoss(Loss.Tukey));
                }
            }

            Solution solution = problem.Converged();

            Assert.All(truth, tag => Given.AssertClose(tag.Value, solution[tag.Key], 0.3));
        }
    }

    [Fact]
    public void A_line_keeps_to_the_majority_against_blunders_with_leverage()
    {
        var points = Enumerable
            .Range(0, 50)
            .Select(t => t < 30 ? new Polynomial(t, 100 + 2 * t + 0.1 * Math.Sin(13 * t)) : new(200 + t, -t));
        var (problem, x) = Fits.Pose([0, 0], points, Noise.Sigma(0.1).WithLoss(Loss.Tukey));

        Given.AssertClose([100, 2], problem.Converged()[x], 0.05);
    }

    [Fact]
    public void A_minority_is_named_where_there_is_no_majority()
    {
        var points = Enumerable.Range(0, 20).Select(t => new Polynomial(t, t < 6 ? 1 : t * t));

        Solution solution = Fits.Pose([50], points, Noise.Sigma(0.1).WithLoss(Loss.Tukey)).Problem.Converged();

        Assert.StartsWith(
            "Variable 0 rests on a minority of its data: the loss keeps 6 of its 20 rows",
            Assert.Single(solution.Warnings)
        );
    }

    [Fact]
    public void A_wave_that_misfits_is_tried_again()
    {
        double[] times = [.. Enumerable.Range(0, 50).Select(i => i / 5.0)];
        double[] readings = [.. times.Select((t, i) => Wave(t, [2, 1.5]) + 0.01 * Math.Sin(13 * i))];

        var unstated = CurveFit.Of(Wave, times, readings, [1, 2.2]);
        var stated = CurveFit.Of(Wave, times, readings, [1, 2.2], sigmas: [0.01]);

        Assert.InRange(unstated.Solution.Cost, 10, 100);
        Assert.Empty(unstated.Solution.Warnings);
        Given.AssertClose([2, 1.5], stated.Parameters.Select(Math.Abs), 0.01);
        Assert.Empty(stated.Solution.Warnings);

        static double Wave(double t, double[] p) => p[0] * Math.Sin(p[1] * t);
    }

    [Fact]
    public void Residuals_that_stay_far_beyond_their_noise_are_reported()
    {
        var (problem, x) = Fits.Pose([0], [new Polynomial(0, 1), new(0, 2), new(0, 3)], Noise.Sigma(0.01));

        Solution solution = problem.Converged();

        Assert.Equal(2, solution[x][0], 1e-9);
        Assert.StartsWith("The residuals are 100 times their stated noise", Assert.Single(solution.Warnings));
    }

    [Fact]
    public void A_model_may_refuse_the_values_of_a_trial()
    {
        double[] times = [.. Enumerable.Range(-20, 41).Select(i => i * 1e-4)];
        double[] readings = [.. times.Select((t, i) => Bell(t, [2, 1e-3]) + Math.Sin(13 * i))];

        var fit = CurveFit.Of(Bell, times, readings, [0, 1.1e-3], sigmas: [0.01]);

        Assert.Equal(1e-3, fit.Parameters[1], 1e-5);
        Assert.Contains("times their stated noise", Assert.Single(fit.Solution.Warnings));

        // It throws at a negative width.
        static double Bell(double t, double[] p) => p[0] * MathNet.Numerics.Distributions.Normal.PDF(0, p[1], t);
    }

    // Such a run has no origins in its stage.
    [Fact]
    public void A_run_of_an_earlier_release_keeps_its_answer_and_gets_the_warning()
    {
        ProgramJob job = Fits.Pose([5, 5], Reaches(Ranges), Noise.Sigma(0.05).WithLoss(Loss.Tukey)).Problem.Pose().Job;
        SolverState first = Given.Iterates(job, new RunSettings())[0];

        SolverState end = Solver.Run(
            job,
            new RunSettings(),
            new LocalHost(),
            first with
            {
                Stage = first.Stage with { JobState = null },
            }
        );

        Assert.Contains("keeps 2 of its 8 rows", Assert.Single(end.Warnings));
    }

    [Fact]
    public void A_fit_that_has_no_time_for_other_starts_is_unfinished()
    {
        ProgramJob job = Fits.Pose([5, 5], Reaches(Ranges), Noise.Sigma(0.05).WithLoss(Loss.Tukey)).Problem.Pose().Job;
        SolverState last = Given.Iterates(job, new RunSettings()).Last(state => state.Stage.Escapes == 0);
        var settings = new RunSettings { TimeLimitSeconds = Math.BitIncrement(last.Seconds) };

        SolverState cut = Solver.Run(job, settings, new LocalHost(), last);

        Assert.Equal((Status.TimeLimit, last.Iteration), (cut.Status, cut.Iteration));
    }

    private static IEnumerable<Reach> Reaches(double[] ranges) =>
        ranges.Select((range, j) => new Reach(5 + 8 * Math.Cos(j * 0.785), 5 + 8 * Math.Sin(j * 0.785), range));

    private readonly record struct Reach(double X, double Y, double Length) : IResidual
    {
        public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
            where T : struct, IReal<T> => residuals[0] = Real.Hypot(x[0] - X, x[1] - Y) - Length;
    }
}
