using static Pilm.Real;

namespace Pilm.Tests.Library;

/// <summary>The 35 problems of Moré, Garbow and Hillstrom, "Testing Unconstrained Optimization Software".</summary>
/// <param name="Number">In the paper.</param>
/// <param name="Count">Its rows.</param>
/// <param name="Start">The standard start.</param>
/// <param name="Minima">
/// The sums of squares that the paper gives, the least first. Those at infinity are left out.
/// </param>
internal readonly record struct MoreGarbowHillstrom(int Number, int Count, double[] Start, params double[] Minima)
    : IResidual,
        IRuntimeCount
{
    private static readonly double[] Bard =
    [
        0.14,
        0.18,
        0.22,
        0.25,
        0.29,
        0.32,
        0.35,
        0.39,
        0.37,
        0.58,
        0.73,
        0.96,
        1.34,
        2.10,
        4.39,
    ];
    private static readonly double[] HalfGaussian = [0.3989, 0.3521, 0.2420, 0.1295, 0.0540, 0.0175, 0.0044, 0.0009];
    private static readonly double[] Meyer = Numbers(
        "34780 28610 23650 19630 16370 13720 11540 9744 8261 7030 6005 5147 4427 3820 3307 2872"
    );
    private static readonly double[] KowalikY =
    [
        0.1957,
        0.1947,
        0.1735,
        0.16,
        0.0844,
        0.0627,
        0.0456,
        0.0342,
        0.0323,
        0.0235,
        0.0246,
    ];
    private static readonly double[] KowalikU = [4, 2, 1, 0.5, 0.25, 0.167, 0.125, 0.1, 0.0833, 0.0714, 0.0625];

    // Both in thousandths.
    private static readonly double[] Osborne1 = Numbers(
        "844 908 932 936 925 908 881 850 818 784 751 718 685 658 628 603 580 558 538 522 506 490 478 467 457 448 438 "
            + "431 424 420 414 411 406"
    );
    private static readonly double[] Osborne2 = Numbers(
        "1366 1191 1112 1013 991 885 831 847 786 725 746 679 608 655 616 606 602 626 651 724 649 649 694 644 624 661 "
            + "612 558 533 495 500 423 395 375 372 391 396 405 428 429 523 562 607 653 672 708 633 668 645 632 591 559 "
            + "597 625 739 710 729 720 636 581 428 292 162 98 54"
    );

    public static MoreGarbowHillstrom[] All { get; } =
    [
        new(1, 2, [-1.2, 1], 0),
        new(2, 2, [0.5, -2], 0, 48.9842),
        new(3, 2, [0, 1], 0),
        new(4, 3, [1, 1], 0),
        new(5, 3, [1, 1], 0),
        new(6, 10, [0.3, 0.4], 124.362),
        new(7, 3, [-1, 0, 0], 0),
        new(8, 15, [1, 1, 1], 8.21487e-3),
        new(9, 15, [0.4, 1, 0], 1.12793e-8),
        new(10, 16, [0.02, 4000, 250], 87.9458),
        new(11, 99, [5, 2.5, 0.15], 0),
        new(12, 10, [0, 10, 20], 0),
        new(13, 4, [3, -1, 0, 1], 0),
        new(14, 6, [-3, -1, -3, -1], 0),
        new(15, 11, [0.25, 0.39, 0.415, 0.39], 3.07505e-4),
        new(16, 20, [25, 5, -5, -1], 85822.2),
        new(17, 33, [0.5, 1.5, -1, 0.01, 0.02], 5.46489e-5),
        new(18, 13, [1, 2, 1, 1, 1, 1], 0, 5.65565e-3),
        new(19, 65, [1.3, 0.65, 0.65, 0.7, 0.6, 3, 5, 7, 2, 4.5, 5.5], 4.01377e-2),
        new(20, 31, new double[9], 1.39976e-6),
        new(21, 10, Ten(j => j % 2 == 1 ? -1.2 : 1), 0),
        new(22, 12, [3, -1, 0, 1, 3, -1, 0, 1, 3, -1, 0, 1], 0),
        new(23, 11, Ten(j => j), 7.08765e-5),
        new(24, 20, Ten(_ => 0.5), 2.93660e-4),
        new(25, 12, Ten(j => 1 - j / 10.0), 0),
        // The second is not in the paper. It is the local minimum that MINPACK reaches from this start.
        new(26, 10, Ten(_ => 0.1), 0, 2.79506e-5),
        new(27, 10, Ten(_ => 0.5), 0, 1),
        new(28, 10, Ten(j => j / 11.0 * (j / 11.0 - 1)), 0),
        new(29, 10, Ten(j => j / 11.0 * (j / 11.0 - 1)), 0),
        new(30, 10, Ten(_ => -1), 0),
        new(31, 10, Ten(_ => -1), 0),
        new(32, 20, Ten(_ => 1), 10),
        new(33, 20, Ten(_ => 1), 20 * 19 / 82.0),
        new(34, 20, Ten(_ => 1), (400 + 60 - 6) / 74.0),
        new(35, 8, Ten(j => j / 9.0)[..8], 3.51687e-3),
    ];

    /// <summary>As in the paper, a start of zero becomes the factor itself.</summary>
    public double[] StartAt(double factor)
    {
        bool isZero = factor > 1 && Array.TrueForAll(Start, value => value == 0);
        return Array.ConvertAll(Start, value => isZero ? factor : factor * value);
    }

    /// <summary>
    /// To the six digits that are published. A minimum of zero is met below what any of them could be taken for.
    /// </summary>
    public bool IsMinimum(double squares) =>
        Minima.Any(least => least == 0 ? squares < 1e-12 : Math.Abs(squares / least - 1) < 1e-5);

    public void Evaluate<T>(ReadOnlySpan<T> x, Span<T> residuals)
        where T : struct, IReal<T>
    {
        T[] values = [.. x];
        for (int i = 1; i <= Count; i++)
            residuals[i - 1] = Number <= 19 ? OfFixedSize(values, i) : OfAnySize(values, i);
    }

    private static double[] Numbers(string text) => Array.ConvertAll(text.Split(' '), double.Parse);

    private static double[] Ten(Func<int, double> entry) => [.. Enumerable.Range(1, 10).Select(entry)];

    private static T Sum<T>(int first, int last, Func<int, T> term)
        where T : struct, IReal<T> =>
        Enumerable.Range(first, last - first + 1).Aggregate((T)0, (sum, j) => sum + term(j));

    private static T Rosenbrock<T>(T[] x, int i)
        where T : struct, IReal<T> => i == 1 ? 10 * (x[1] - x[0] * x[0]) : 1 - x[0];

    private static T Powell<T>(T[] x, int i)
        where T : struct, IReal<T> =>
        i switch
        {
            1 => x[0] + 10 * x[1],
            2 => Math.Sqrt(5) * (x[2] - x[3]),
            3 => Pow(x[1] - 2 * x[2], 2),
            _ => Math.Sqrt(10) * Pow(x[0] - x[3], 2),
        };

    private T OfFixedSize<T>(T[] x, int i)
        where T : struct, IReal<T>
    {
        double t = 0.1 * i;
        return (Number, i) switch
        {
            (1, _) => Rosenbrock(x, i),
            (2, 1) => x[0] - 13 + ((5 - x[1]) * x[1] - 2) * x[1],
            (2, _) => x[0] - 29 + ((x[1] + 1) * x[1] - 14) * x[1],
            (3, 1) => 1e4 * x[0] * x[1] - 1,
            (3, _) => Exp(-x[0]) + Exp(-x[1]) - 1.0001,
            (4, 1) => x[0] - 1e6,
            (4, 2) => x[1] - 2e-6,
            (4, _) => x[0] * x[1] - 2,
            (5, _) => 3 * (1 - Math.Pow(0.5, i)) - x[0] * (1 - Pow(x[1], i)),
            (6, _) => 2 + 2 * i - Exp(i * x[0]) - Exp(i * x[1]),
            (7, 1) => 10 * (x[2] - 10 * (Atan(x[1] / x[0]) / Math.Tau + (x[0].Value < 0 ? 0.5 : 0))),
            (7, 2) => 10 * (Hypot(x[0], x[1]) - 1),
            (7, _) => x[2],
            (8, _) => Bard[i - 1] - x[0] - i / ((16 - i) * x[1] + Math.Min(i, 16 - i) * x[2]),
            (9, _) => x[0] * Exp(-x[1] * Pow((8 - i) / 2.0 - x[2], 2) / 2) - HalfGaussian[Math.Abs(8 - i)],
            (10, _) => x[0] * Exp(x[1] / (45 + 5 * i + x[2])) - Meyer[i - 1],
            (11, _) => Exp(-Pow(Abs(25 + Math.Pow(-50 * Math.Log(t / 10), 2 / 3.0) - x[1]), x[2]) / x[0]) - t / 10,
            (12, _) => Exp(-t * x[0]) - Exp(-t * x[1]) - x[2] * (Math.Exp(-t) - Math.Exp(-10 * t)),
            (13, _) => Powell(x, i),
            (14, <= 2) => Rosenbrock(x, i),
            (14, 3) => Math.Sqrt(90) * (x[3] - x[2] * x[2]),
            (14, 4) => 1 - x[2],
            (14, 5) => Math.Sqrt(10) * (x[1] + x[3] - 2),
            (14, _) => (x[1] - x[3]) / Math.Sqrt(10),
            (15, _) => KowalikY[i - 1] - Kowalik(KowalikU[i - 1]),
            (16, _) => Pow(x[0] + 2 * t * x[1] - Math.Exp(2 * t), 2)
                + Pow(x[2] + x[3] * Math.Sin(2 * t) - Math.Cos(2 * t), 2),
            (17, _) => Osborne1[i - 1] / 1000
                - x[0]
                - x[1] * Exp(-10 * (i - 1) * x[3])
                - x[2] * Exp(-10 * (i - 1) * x[4]),
            (18, _) => x[2] * Exp(-t * x[0])
                - x[3] * Exp(-t * x[1])
                + x[5] * Exp(-t * x[4])
                - (Math.Exp(-t) - 5 * Math.Exp(-10 * t) + 3 * Math.Exp(-4 * t)),
            _ => Osborne2[i - 1] / 1000
                - x[0] * Exp(-(t - 0.1) * x[4])
                - Sum(1, 3, j => x[j] * Exp(-Pow(t - 0.1 - x[7 + j], 2) * x[4 + j])),
        };

        T Kowalik(double u) => x[0] * u * (u + x[1]) / (u * (u + x[2]) + x[3]);
    }

    private T OfAnySize<T>(T[] x, int i)
        where T : struct, IReal<T>
    {
        int n = x.Length;
        double h = 1.0 / (n + 1);
        double weight = Math.Sqrt(1e-5);
        return Number switch
        {
            20 when i <= 29 => Sum(2, n, j => (j - 1) * X(j) * Math.Pow(i / 29.0, j - 2))
                - Pow(Sum(1, n, j => X(j) * Math.Pow(i / 29.0, j - 1)), 2)
                - 1,
            20 => i == 30 ? X(1) : X(2) - X(1) * X(1) - 1,
            21 => Rosenbrock(x[((i - 1) / 2 * 2)..], (i - 1) % 2 + 1),
            22 => Powell(x[((i - 1) / 4 * 4)..], (i - 1) % 4 + 1),
            23 => i <= n ? weight * (X(i) - 1) : Sum(1, n, j => X(j) * X(j)) - 0.25,
            24 when i == 1 => X(1) - 0.2,
            24 when i <= n => weight
                * (Exp(X(i) / 10) + Exp(X(i - 1) / 10) - Math.Exp(i / 10.0) - Math.Exp((i - 1) / 10.0)),
            24 when i < 2 * n => weight * (Exp(X(i - n + 1) / 10) - Math.Exp(-0.1)),
            24 => Sum(1, n, j => (n - j + 1) * X(j) * X(j)) - 1,
            25 => i <= n ? X(i) - 1 : Pow(Sum(1, n, j => j * (X(j) - 1)), i - n),
            26 => n - Sum(1, n, j => Cos(X(j))) + i * (1 - Cos(X(i))) - Sin(X(i)),
            27 => i < n ? X(i) + Sum(1, n, X) - (n + 1) : x.Aggregate((product, factor) => product * factor) - 1,
            28 => 2 * X(i) - X(i - 1) - X(i + 1) + h * h * Cube(i) / 2,
            29 => X(i) + h / 2 * Sum(1, n, j => Math.Min(i, j) * h * (1 - Math.Max(i, j) * h) * Cube(j)),
            30 => (3 - 2 * X(i)) * X(i) - X(i - 1) - 2 * X(i + 1) + 1,
            31 => X(i) * (2 + 5 * X(i) * X(i)) + 1 - Sum(i - 5, i + 1, j => j == i ? 0 : X(j) * (1 + X(j))),
            32 => X(i) - 2.0 / Count * Sum(1, n, X) - 1,
            33 => i * Sum(1, n, j => j * X(j)) - 1,
            34 => (i == Count ? 0 : i - 1) * Sum(2, n - 1, j => j * X(j)) - 1,
            _ => Sum(1, n, j => Chebyshev(2 * X(j) - 1)) / n + (i % 2 == 0 ? 1.0 / (i * i - 1) : 0),
        };

        T X(int j) => j >= 1 && j <= n ? x[j - 1] : 0;

        T Cube(int j) => Pow(X(j) + j * h + 1, 3);

        T Chebyshev(T at)
        {
            (T before, T now) = (1, at);
            for (int degree = 1; degree < i; degree++)
                (before, now) = (now, 2 * at * now - before);
            return now;
        }
    }
}
