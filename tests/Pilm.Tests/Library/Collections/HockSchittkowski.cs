using Pilm.Model.Derivatives;
using static Pilm.Real;

namespace Pilm.Tests.Library;

/// <summary>
/// Least squares under equality constraints, from Hock and Schittkowski, "Test Examples for Nonlinear Programming
/// Codes", and Schittkowski, "More Test Examples for Nonlinear Programming Codes".
/// </summary>
/// <param name="Number">In the books.</param>
/// <param name="Minimum">The published sum of squares.</param>
/// <param name="Start">The standard start.</param>
internal readonly record struct HockSchittkowski(int Number, double Minimum, double[] Start)
{
    private static readonly double Root2 = Math.Sqrt(2);

    // The square of the ellipse's second half-axis in problems 316 to 322.
    private static readonly double[] Ellipses = [100, 64, 36, 16, 4, 1, 0.01];

    private static readonly double[] Yields = [127, 151, 379, 421, 460, 426];

    public static HockSchittkowski[] All { get; } =
    [
        new(6, 0, [-1.2, 1]),
        new(26, 0, [-2.6, 2, 2]),
        new(27, 0.04, [2, 2, 2]),
        new(28, 0, [-4, 1, 1]),
        new(42, 28 - 10 * Root2, [1, 1, 1, 1]),
        new(46, 0, [Root2 / 2, 1.75, 0.5, 2, 2]),
        new(48, 0, [3, 5, -3, 2, -2]),
        new(49, 0, [10, 7, 2, -3, 0.8]),
        new(50, 0, [35, -31, 11, 5, -5]),
        new(51, 0, [2.5, 0.5, 2, -1, 0.5]),
        new(52, 1859 / 349.0, [2, 2, 2, 2, 2]),
        new(53, 176 / 43.0, [2, 2, 2, 2, 2]),
        new(60, 0.0325682003, [2, 2, 2]),
        // Its objective is a sum of squares once they are completed, which adds a constant.
        new(61, -143.6461422 + 172.0625, [0, 0, 0]),
        new(77, 0.24150513, [2, 2, 2, 2, 2]),
        new(79, 0.0787768209, [2, 2, 2, 2, 2]),
        new(216, 0.999375, [-1.2, 1]),
        new(235, 0.04, [-2, 3, 1]),
        new(252, 0.04, [-1, 2, 2]),
        new(316, 334.315, [0, 0]),
        new(317, 372.467, [0, 0]),
        new(318, 412.750, [0, 0]),
        new(319, 452.404, [0, 0]),
        new(320, 485.531, [0, 0]),
        new(321, 496.112, [0, 0]),
        new(322, 499.960, [0, 0]),
        new(344, 0.0325682, [2, 2, 2]),
        new(345, 0.0325682, [0, 0, 0]),
        new(373, 13390.1, [300, -100, -0.1997, -127, -151, 379, 421, 460, 426]),
    ];

    public LeastSquaresProblem Pose(double tolerance, double startFactor = 1)
    {
        var problem = new LeastSquaresProblem();
        Variable x = problem.AddVariable(Array.ConvertAll(Start, value => startFactor * value));
        problem.AddResidual(new Objective(this), [x]);
        problem.AddConstraint(new Equalities(this), [x], tolerance);
        return problem;
    }

    private T[] Residuals<T>(T[] x)
        where T : struct, IReal<T> =>
        Number switch
        {
            6 => [1 - x[0]],
            26 => [x[0] - x[1], Pow(x[1] - x[2], 2)],
            27 or 235 or 252 => [0.1 * (x[0] - 1), x[1] - x[0] * x[0]],
            28 => [x[0] + x[1], x[1] + x[2]],
            42 => [x[0] - 1, x[1] - 2, x[2] - 3, x[3] - 4],
            46 or 49 => [x[0] - x[1], x[2] - 1, Pow(x[3] - 1, 2), Pow(x[4] - 1, 3)],
            48 => [x[0] - 1, x[1] - x[2], x[3] - x[4]],
            50 => [x[0] - x[1], x[1] - x[2], Pow(x[2] - x[3], 2), x[3] - x[4]],
            51 or 53 => [x[0] - x[1], x[1] + x[2] - 2, x[3] - 1, x[4] - 1],
            52 => [4 * x[0] - x[1], x[1] + x[2] - 2, x[3] - 1, x[4] - 1],
            60 or 344 or 345 => [x[0] - 1, x[0] - x[1], Pow(x[1] - x[2], 2)],
            61 => [2 * x[0] - 8.25, Root2 * (x[1] + 4), Root2 * (x[2] - 6)],
            77 => [x[0] - 1, x[0] - x[1], x[2] - 1, Pow(x[3] - 1, 2), Pow(x[4] - 1, 3)],
            79 => [x[0] - 1, x[0] - x[1], x[1] - x[2], Pow(x[2] - x[3], 2), Pow(x[3] - x[4], 2)],
            216 => [10 * (x[0] * x[0] - x[1]), x[0] - 1],
            373 => x[3..],
            _ => [x[0] - 20, x[1] + 20],
        };

    private T[] Constraints<T>(T[] x)
        where T : struct, IReal<T> =>
        Number switch
        {
            6 => [10 * (x[1] - x[0] * x[0])],
            26 => [(1 + x[1] * x[1]) * x[0] + Pow(x[2], 4) - 3],
            27 or 235 or 252 => [x[0] + x[2] * x[2] + 1],
            28 => [x[0] + 2 * x[1] + 3 * x[2] - 1],
            42 => [x[0] - 2, x[2] * x[2] + x[3] * x[3] - 2],
            46 => [x[0] * x[0] * x[3] + Sin(x[3] - x[4]) - 1, x[1] + Pow(x[2], 4) * x[3] * x[3] - 2],
            48 => [x[0] + x[1] + x[2] + x[3] + x[4] - 5, x[2] - 2 * (x[3] + x[4]) + 3],
            49 => [x[0] + x[1] + x[2] + 4 * x[3] - 7, x[2] + 5 * x[4] - 6],
            50 => [.. Enumerable.Range(0, 3).Select(i => x[i] + 2 * x[i + 1] + 3 * x[i + 2] - 6)],
            51 or 52 or 53 => [x[0] + 3 * x[1] - (Number == 51 ? 4 : 0), x[2] + x[3] - 2 * x[4], x[1] - x[4]],
            60 or 344 or 345 => [x[0] * (1 + x[1] * x[1]) + Pow(x[2], 4) - 4 - 3 * Root2],
            61 => [3 * x[0] - 2 * x[1] * x[1] - 7, 4 * x[0] - x[2] * x[2] - 11],
            77 => [x[0] * x[0] * x[3] + Sin(x[3] - x[4]) - 2 * Root2, x[1] + Pow(x[2], 4) * x[3] * x[3] - 8 - Root2],
            79 =>
            [
                x[0] + x[1] * x[1] + Pow(x[2], 3) - 2 - 3 * Root2,
                x[1] - x[2] * x[2] + x[3] + 2 - 2 * Root2,
                x[0] * x[4] - 2,
            ],
            216 => [x[0] * (x[0] - 4) - 2 * x[1] + 12],
            373 => [.. Yields.Select((yield, i) => x[0] + x[1] * Exp((2 * i - 5) * x[2]) + x[3 + i] - yield)],
            _ => [x[0] * x[0] / 100 + x[1] * x[1] / Ellipses[Number - 316] - 1],
        };

    private Plain[] PlainStart => Array.ConvertAll(Start, value => new Plain(value));

    private readonly record struct Objective(HockSchittkowski Problem) : IResidual, IRuntimeCount
    {
        public int Count => Problem.Residuals(Problem.PlainStart).Length;

        public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
            where T : struct, IReal<T> => Problem.Residuals<T>([.. x]).CopyTo(residuals);
    }

    private readonly record struct Equalities(HockSchittkowski Problem) : IResidual, IRuntimeCount
    {
        public int Count => Problem.Constraints(Problem.PlainStart).Length;

        public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
            where T : struct, IReal<T> => Problem.Constraints<T>([.. x]).CopyTo(residuals);
    }
}
