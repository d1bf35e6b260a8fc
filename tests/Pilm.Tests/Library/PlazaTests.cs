using Xunit.Abstractions;
using static Pilm.Real;

namespace Pilm.Tests.Library;

/// <summary>
/// Djugash, Hamner and Roth's mower, from its odometry and radio ranges alone. GPS is used only to score it.
/// </summary>
public class PlazaTests(ITestOutputHelper output)
{
    [FactWith(Needs.SharedData)]
    public void The_path_and_the_range_scale_are_estimated_with_the_public_API()
    {
        var problem = new LeastSquaresProblem();
        var (steps, truth) = (Read("DR"), Read("GT"));
        Variable scale = problem.AddVariable(1),
            drift = problem.AddVariable(0);
        var beacons = Read("TL")
            .ToDictionary(row => row["node_id"], row => (X: row.Number("x_m"), Y: row.Number("y_m")));

        // Dead reckoning gives the start, from the first fix. The odometry's heading is half a turn from the GPS's.
        double[] pose = [truth[0].Number("x_m"), truth[0].Number("y_m"), truth[0].Number("heading_rad") + Math.PI],
            times = [truth[0].Number("time_s"), .. steps.Select(row => row.Number("time_s"))];
        List<Variable> path = [problem.AddVariable(pose)];
        foreach (
            var (length, turn) in steps.Select(row => (row.Number("delta_distance_m"), row.Number("delta_heading_rad")))
        )
        {
            pose =
            [
                pose[0] + length * Math.Cos(pose[2] + turn / 2),
                pose[1] + length * Math.Sin(pose[2] + turn / 2),
                pose[2] + turn,
            ];
            path.Add(problem.AddVariable(pose));
            problem.AddResidual(
                new Odometry(length, turn),
                [path[^2], path[^1], drift],
                Noise.Sigma(0.01, 0.01, 0.002)
            );
        }
        foreach (var row in Read("TD"))
        {
            int nearest = Enumerable.Range(0, times.Length).MinBy(i => Math.Abs(times[i] - row.Number("time_s")));
            problem.AddResidual(
                new RadioRange(beacons[row["node_id"]].X, beacons[row["node_id"]].Y, row.Number("range_m")),
                [path[nearest], scale],
                Noise.Sigma(0.6).WithLoss(Loss.Huber)
            );
        }

        Solution solution = problem.Solve();
        double error = Math.Sqrt(
            path.Zip(truth, (at, gps) =>
                    Math.Pow(double.Hypot(solution[at][0] - gps.Number("x_m"), solution[at][1] - gps.Number("y_m")), 2)
                )
                .Average()
        );
        output.WriteLine($"{solution} Scale {solution[scale][0]:0.0000}, {error:0.000} m RMS from GPS.");
        Assert.True(solution.IsUsable);
        Assert.Equal(1.0696, solution[scale][0], 0.003);
        Assert.InRange(error, 0, 0.4);
    }

    private static Dictionary<string, string>[] Read(string table) =>
        Written.Rows(Places.Data, "plaza", $"plaza2_{table}.csv");

    private readonly record struct Odometry(double Length, double Turn) : IResidual
    {
        public static int Count => 3;

        public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
            where T : struct, IReal<T>
        {
            T east = x[3] - x[0],
                north = x[4] - x[1],
                heading = (x[2] + x[5]) / 2;
            residuals[0] = east * Cos(heading) + north * Sin(heading) - Length;
            residuals[1] = north * Cos(heading) - east * Sin(heading);
            residuals[2] = x[5] - x[2] + x[6] - Turn;
        }
    }

    private readonly record struct RadioRange(double X, double Y, double Metres) : IResidual
    {
        public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
            where T : struct, IReal<T> => residuals[0] = x[3] * Sqrt(Pow(x[0] - X, 2) + Pow(x[1] - Y, 2)) - Metres;
    }
}
