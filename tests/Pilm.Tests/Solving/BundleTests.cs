using System.Text;
using Pilm.Bundle;
using Pilm.Linear;
using Pilm.Model;

namespace Pilm.Tests.Solving;

public class BundleTests
{
    // The initial and final costs are those of Ceres 2.1.
    [
        TheoryWith(Needs.SharedData),
        InlineData("49-7776", 850_912.5, 13_344.32),
        InlineData("21-11315", 4_413_239, 30_378.65)
    ]
    public void Published_problems_end_at_the_cost_of_Ceres_and_are_written_back(
        string name,
        double initial,
        double final
    )
    {
        using var scratch = new Scratch();
        Outcome
            .Of("solve", Path.Combine(Places.Data, "bal", $"problem-{name}-pre.txt"), "--out", scratch.Path)
            .Expect(0);
        var summary = Written.Summary(scratch.Path);
        Assert.Equal(1, (double)summary["initial_cost"]! / initial, 6);
        Assert.InRange((double)summary["cost"]!, 0.99 * final, 1.001 * final);

        Problem again = BalFile.Read("adjusted", File.ReadAllBytes(scratch["adjusted.bal"])).Pose(new());
        Assert.Equal((double)summary["cost"]!, Fit.Of(again.Batches, again.Offset, again.Start).Cost, 6);
    }

    [Fact]
    public void A_camera_turned_a_quarter_about_its_axis_sees_what_the_model_says()
    {
        // (1, 0, -4) turns to (0, 1, -4), shifts to (0, 2, -4), and so lies at 0.5 in the image, times f (1 + k1 /
        // 4 + k2 / 16).
        Problem problem = BalFile
            .Read("f", Encoding.UTF8.GetBytes($"1 1 1\n0 0 0 0\n0 0 {Math.PI / 2} 0 1 0 100 0.4 1.6\n1 0 -4"))
            .Pose(new());
        Given.AssertClose([0, 60], TermReader.ResidualsOf(problem.Batches[0], problem.Offset, problem.Start), 1e-12);
    }

    [Theory, InlineData(0), InlineData(1e-4), InlineData(1)]
    public void The_Jacobian_equals_finite_differences(double turn)
    {
        double[] x = [0.3 * turn, -0.7 * turn, 0.5 * turn, 0.2, -0.4, -6, 3, 0.4, -0.2, 1.1, 0.7, -0.9],
            jacobian = new double[24],
            residuals = new double[2];
        double Moved(int entry, double by)
        {
            new Reprojection(1, 2).Evaluate(
                [.. x.Select((value, k) => k == entry % 12 ? value + by : value)],
                residuals,
                new double[24]
            );
            return residuals[entry / 12];
        }

        new Reprojection(1, 2).Evaluate(x, residuals, jacobian);
        Given.AssertClose(
            Enumerable.Range(0, 24).Select(entry => (Moved(entry, 1e-6) - Moved(entry, -1e-6)) / 2e-6),
            jacobian,
            1e-8
        );
    }

    // Few points leave chunks empty. Some points are seen twice by one camera, and some never.
    [Theory, InlineData(1, 2), InlineData(2, 3), InlineData(5, 60)]
    public void The_Schur_complement_gives_the_step_of_a_dense_solve_on_any_number_of_threads(int cameras, int points)
    {
        var random = new Random(points);
        int[] sightings =
        [
            .. Enumerable.Range(0, 3 * points).SelectMany(i => (int[])[i % cameras, random.Next(points - 1)]),
        ];
        double[] start =
        [
            .. Enumerable
                .Range(0, 9 * cameras + 3 * points)
                .Select(i => random.NextDouble() / 2 + (i < 9 * cameras && i % 9 == 5 ? -4 : 0)),
        ];
        Problem problem = new BundleJob(
            cameras,
            sightings,
            [.. sightings.Select(_ => random.NextDouble())],
            start
        ).Pose(new());
        var (jacobian, residuals) = Given.Dense(problem, start);
        var normal = jacobian.TransposeThisAndMultiply(jacobian);
        normal.SetDiagonal(normal.Diagonal().Map(entry => entry > 0 ? 1.01 * entry : 0.01));

        double[] Step(int threads)
        {
            var model = DenseSchurModel.For(problem, threads)!;
            model.Linearise(start);
            Assert.Null(model.Solve(model.DampingDiagonal(-2, DampingScale.Jacobi)));
            return model.Solve(model.DampingDiagonal(0.01, DampingScale.Jacobi))!;
        }

        Given.AssertClose(normal.Solve(-jacobian.TransposeThisAndMultiply(residuals)), Step(1), 1e-6);
        Assert.Equal(Step(1), Step(3));
    }

    [Theory]
    [InlineData("1 1000000000 1000000000\n0 0 1 1", "f:1: the header promises")]
    [InlineData("1 1 1\n0 1 0 0\n0 0 0 0 0 0 1 0 0\n1 1 1\n", "f:2: the point must be")]
    [InlineData("1 1 1\n0 0 0 0\n0 0 0 0 0 0 1 0 0\n1 nan 1", "f:4: 'nan' is not a finite number")]
    [InlineData("1 1 1\n0 0 0 0\n0 0 0 0 0 0 1 0 0\n1.0 1.0", "f:4: the file ends")]
    [InlineData("1 1 1\n0 0 0 0\n0 0 0 0 0 0 1 0 0\n1 1 1\n5", "f:5: there are more numbers")]
    public void A_bad_file_is_refused_by_line_and_allocates_nothing(string text, string message)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.StartsWith(
            message,
            Assert.Throws<InputException>(() => BalFile.Read("f", Encoding.UTF8.GetBytes(text))).Message,
            StringComparison.Ordinal
        );
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
    }
}
